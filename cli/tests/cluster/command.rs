//! `orthant solve --cluster`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Split;
use crate::job::Job;

fn solve(folder: &Path, arguments: &str) -> Job {
    Job::start(folder, env!("CARGO_BIN_EXE_orthant").as_ref(), &format!("solve --cluster {arguments}"), &[])
}

#[test]
fn the_ranks_race_and_then_share_a_tree_and_one_prints() {
    let (folder, split) = (tempfile::tempdir().unwrap(), Split::new(5, 21, 1));
    fs::write(folder.path().join("split.lp"), split.lp()).unwrap();
    let (succeeded, out, log) = solve(folder.path(), "split.lp --json --log --solution best.sol").finish();
    assert!(succeeded, "{log}");
    // Output from a second rank would not parse.
    let answer: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(answer["status"], "optimal");
    for key in ["objective", "bound"] {
        assert!((answer[key].as_f64().unwrap() - split.optimum()).abs() < 2e-3, "{out}");
    }
    assert!(log.contains("shares its tree") && !log.contains("ranks 0 times") && !log.contains("no proof"), "{log}");
    assert!(folder.path().join("best.sol").exists());
}

#[test]
fn a_search_resumes_after_a_rank_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, seed) in [("endless.lp", 1), ("other.lp", 2)] {
        fs::write(folder.join(name), Split::new(8, 70, seed).lp()).unwrap();
    }
    solve(folder, "endless.lp --checkpoint saved").kill_a_rank_after(folder, &["saved/search".into()]);

    // With no time to search, a point can only come from the checkpoint.
    let (succeeded, out, log) = solve(folder, "endless.lp --checkpoint saved --time-limit 0 --json --log").finish();
    let answer: Value = serde_json::from_str(&out).unwrap();
    assert!(succeeded && log.contains("from the checkpoint"), "{log}");
    assert!(answer["status"] == "time_limit" && answer["objective"].is_number(), "{out}");

    let saved = fs::read(folder.join("saved/search")).unwrap();
    let (succeeded, out, err) = solve(folder, "other.lp --checkpoint saved").finish();
    assert!(!succeeded && out.is_empty() && err.contains("saved/search belongs to another problem"), "{err}");
    assert_eq!(fs::read(folder.join("saved/search")).unwrap(), saved);

    fs::write(folder.join("saved/search"), &saved[..saved.len() - 1]).unwrap();
    let (succeeded, _, err) = solve(folder, "endless.lp --checkpoint saved").finish();
    assert!(!succeeded && err.contains("saved/search is damaged"), "{err}");
}

#[test]
fn a_missing_file_is_named_once_and_every_rank_ends() {
    let folder = tempfile::tempdir().unwrap();
    let (succeeded, _, err) = solve(folder.path(), "absent.lp").finish();
    assert!(!succeeded && err.matches("absent.lp").count() == 1, "{err}");
}

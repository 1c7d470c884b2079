//! The roster against enumeration, and its reader.

use crate::roster::common::{Arguments, Outcome};
use crate::roster::{Wishes, read, run, too_close};

#[test]
fn no_roster_meets_the_goals_better() -> Outcome {
    let dislike = read(&Arguments::parse([""; 0], &[])?)?;
    let mut rosters = vec![Vec::<&(String, String)>::new()];
    for key in dislike.keys() {
        let free = |roster: &&Vec<&(String, String)>| {
            let tiring = |other: &str| other[..3] == key.1[..3] || too_close(other, &key.1) || too_close(&key.1, other);
            roster.iter().all(|other| other.1 != key.1 && !(other.0 == key.0 && tiring(&other.1)))
        };
        rosters.extend(rosters.iter().filter(free).map(|roster| [&roster[..], &[key]].concat()).collect::<Vec<_>>());
    }
    let goals = |roster: &Vec<&(String, String)>| {
        let most = roster.iter().map(|one| roster.iter().filter(|key| key.0 == one.0).count()).max().unwrap_or(0);
        [8 - roster.len() as u32, most as u32, roster.iter().map(|&key| dislike[key]).sum()]
    };
    let best = ["", "relief"].map(|away| {
        let possible = rosters.iter().filter(|roster| roster.iter().all(|key| key.0 != away));
        possible.map(goals).min().expect("the empty roster exists").map(f64::from)
    });
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, best);
    assert!(best[0][0] == 0.0 && best[1][0] > 0.0);
    Ok(())
}

#[test]
fn a_spreadsheets_file_is_read_or_refused_with_its_line() -> Outcome {
    let file = tempfile::NamedTempFile::new()?;
    let wishes = |text: &str| {
        std::fs::write(file.path(), text)?;
        read(&Arguments::parse(file.path().to_str(), &[])?)
    };
    let saved = "\u{feff}Week 12\r\n\r\nShift;Role;Dislike;\r\n;;;\r\n Mé late ;cook, senior;2;";
    assert_eq!(wishes(saved)?, Wishes::from([(("cook, senior".into(), "Mé late".into()), 2)]));
    for (rest, cause) in [
        ("cook,Tue,1,5", "line 4: the row is longer"),
        ("cook,Tue,\"1,5\"", "line 4: expected a whole number"),
        ("cook,Tu", "line 4: the row has no dislike"),
        ("cook,Mon,2", "line 4: `cook` has a second wish"),
    ] {
        let error = wishes(&format!("role,shift,dislike\r\ncook,Mon,1\r\n\r\n{rest}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    Ok(())
}

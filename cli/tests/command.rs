//! The `orthant` command, run as a user runs it.

use std::fs;
use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Its optimum is 37, at `doors = 2` and `windows = 6`, where the rows are worth 0, 1.5 and 1.
const PLANT: &str = "Maximize\n 3 doors + 5 windows + 1\nSubject To\n one: doors <= 4\n two: 2 windows <= 12\n \
    three: 3 doors + 2 windows <= 18\nEnd\n";

/// Its optimum is 21, without `a`.
const KNAPSACK: &str = "max\n 8 a + 11 b + 6 c + 4 d\nst\n 5 a + 7 b + 4 c + 3 d <= 14\nbin\n a b c d\nend\n";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn spawn(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_orthant"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// The exit status, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        parts(self.spawn(arguments).wait_with_output().unwrap())
    }

    fn json(&self, arguments: &str) -> Value {
        let (status, out, err) = self.run(&format!("solve --json {arguments}"));
        assert_eq!(status, 0, "{err}");
        serde_json::from_str(&out).unwrap()
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn parts(output: Output) -> (i32, String, String) {
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-6, "{value} is not {expected}");
}

/// A market-split problem with slack: any point is feasible, and no search proves the optimum in a test's time.
fn endless() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = String::from("min\n");
    (0..8).for_each(|i| text += &format!(" + over{i} + under{i}"));
    text += "\nst\n";
    for i in 0..8 {
        let weights: Vec<u32> = (0..70).map(|_| rng.u32(..100)).collect();
        weights.iter().enumerate().for_each(|(j, weight)| text += &format!(" + {weight} x{j}"));
        text += &format!(" + under{i} - over{i} = {}\n", weights.iter().sum::<u32>() / 2);
    }
    text + "bin\n" + &(0..70).map(|j| format!(" x{j}")).collect::<String>() + "\nend\n"
}

#[test]
fn json_keeps_its_contract() {
    let folder = Folder::with(&[("plant.lp", PLANT)]);
    for method in ["primal", "dual"] {
        let answer = folder.json(&format!("plant.lp --method {method} --no-presolve"));
        assert_eq!((&answer["status"], &answer["method"]), (&json!("optimal"), &json!(method)));
        for (key, expected) in [
            ("/objective", 37.0),
            ("/bound", 37.0),
            ("/variables/doors", 2.0),
            ("/variables/windows", 6.0),
            ("/duals/one", 0.0),
            ("/duals/two", 1.5),
            ("/duals/three", 1.0),
            ("/nodes", 0.0),
        ] {
            assert_near(answer.pointer(key).unwrap(), expected);
        }
        assert!(answer["seconds"].is_number() && answer["iterations"].as_u64() > Some(0));
    }
}

#[test]
fn infeasible_and_unbounded_are_answers() {
    let folder = Folder::with(&[
        ("infeasible.lp", "min x st x + y >= 2 c: x + y <= 1 end"),
        ("unbounded.lp", "max x st 2 x - 3 y <= 1 end"),
    ]);
    for status in ["infeasible", "unbounded"] {
        let answer = folder.json(&format!("{status}.lp"));
        assert_eq!((&answer["status"], &answer["objective"]), (&json!(status), &Value::Null));
    }
    let (status, _, err) = folder.run("solve infeasible.lp --solution a.sol");
    assert!(status == 0 && err.contains("a.sol is not written"));
}

#[test]
fn the_report_names_the_answer() {
    let (status, out, err) = Folder::with(&[("plant.lp", PLANT)]).run("solve plant.lp");
    assert_eq!((status, &*err), (0, ""));
    assert!(
        out.starts_with("Status     optimal\nObjective  37\n") && out.ends_with("  doors    2\n  windows  6\n"),
        "{out}"
    );
}

#[test]
fn a_network_is_read_from_standard_input() {
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("solve - --json");
    child.stdin.take().unwrap().write_all(b"p max 3 3\nn 1 s\nn 3 t\na 1 2 4\na 2 3 3\na 1 3 2\n").unwrap();
    let answer: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((&answer["method"], &answer["variables"]), (&json!("network"), &json!({"a1": 3, "a2": 3, "a3": 2})));
}

#[test]
fn a_search_writes_its_solution_in_each_format() {
    let folder = Folder::with(&[("sack.lp", KNAPSACK)]);
    let answer = folder.json("sack.lp --solution a.sol --solution a.csv --solution a.json");
    assert_near(&answer["objective"], 21.0);
    assert!(folder.text("a.sol").ends_with("a 0\nb 1\nc 1\nd 1\n"));
    assert!(folder.text("a.csv").ends_with("variable,\"d\",1,\nconstraint,\"c1\",14,\n"));
    assert_eq!(serde_json::from_str::<Value>(&folder.text("a.json")).unwrap(), answer);
}

#[test]
fn a_start_gives_a_search_a_point_that_it_would_not_find() {
    // With the right-hand sides that the even columns give, the start is a perfect split.
    let mut text = String::new();
    for line in endless().lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        let even = words.chunks(6).take(35).filter_map(|terms| terms.get(1)?.parse::<u32>().ok());
        text +=
            &line.split_once('=').map_or(format!("{line}\n"), |(left, _)| format!("{left}= {}\n", even.sum::<u32>()));
    }
    let start: String = (0..70).map(|j| format!("x{j} {}\n", 1 - j % 2)).collect();
    let folder = Folder::with(&[("split.lp", &text), ("split.sol", &start)]);
    assert_eq!(folder.json("split.lp --node-limit 1")["status"], "node_limit");
    assert_near(&folder.json("split.lp --node-limit 1 --start split.sol")["objective"], 0.0);
}

#[test]
fn a_time_limit_ends_a_search() {
    assert_eq!(Folder::with(&[("split.lp", &endless())]).json("split.lp --time-limit 0.1")["status"], "time_limit");
}

#[cfg(unix)]
#[test]
fn ctrl_c_returns_the_best_so_far() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::with(&[("split.lp", &endless())]);
    let mut child = folder.spawn("solve split.lp --json --log --time-limit 60");
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    log.find(|line| line.as_ref().unwrap().contains("gap")).unwrap().unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let (status, out, _) = parts(child.wait_with_output().unwrap());
    let answer: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, &answer["status"]), (0, &json!("interrupted")));
    assert!(answer["objective"].is_number() && answer["variables"]["x69"].is_number());
}

#[test]
fn a_converted_file_has_the_same_optimum() {
    let folder = Folder::with(&[("plant.lp", PLANT)]);
    assert_eq!(folder.run("convert plant.lp plant.MPS.gz").0, 0);
    assert_near(&folder.json("plant.MPS.gz")["objective"], 37.0);
    assert!(folder.run("convert plant.MPS.gz - --format lp").1.contains(" three: + 3 doors + 2 windows <= 18\n"));
}

#[test]
fn stats_counts_by_kind() {
    let (_, out, _) = Folder::with(&[("sack.lp", KNAPSACK)]).run("stats sack.lp");
    for line in ["Columns    4 (4 binary)", "Rows       1 (1 one-sided)", "Nonzeros   4", "  matrix      3 to 7"] {
        assert!(out.lines().any(|printed| printed == line), "{out}");
    }
}

#[test]
fn a_bad_file_exits_with_1_and_names_its_place() {
    let folder = Folder::with(&[("bad.lp", &PLANT.replace("12", "1,2")), ("plant.lp", PLANT)]);
    for (arguments, message) in [
        ("solve bad.lp --json", "error: bad.lp:5: `1,2` has a comma"),
        ("stats missing.mps", "error: missing.mps: "),
        ("convert plant.lp missing/plant.mps", "error: missing/plant.mps: "),
        ("solve plant.lp --start bad.lp", "error: bad.lp:1: "),
    ] {
        let (status, out, err) = folder.run(arguments);
        assert!(status == 1 && out.is_empty() && err.starts_with(message), "{err}");
    }
}

#[test]
fn a_refusal_names_its_row() {
    let text = "min x st a: x + y >= 1 b: x + z >= 1 side: 2 x + 3 y + 5 z <= 9 end";
    let (status, _, err) = Folder::with(&[("a.lp", text)]).run("solve a.lp --method network");
    assert!(status == 1 && err.contains("row `side`"), "{err}");
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::with(&[("a.lp", PLANT)]);
    for arguments in [
        "",
        "solve",
        "solve a.lp --time-limit -1",
        "solve a.lp --gap nan",
        "solve a.lp --method fastest",
        "solve a.lp --solution a.txt",
        "solve a.lp --solution missing/a.sol",
        "convert a.lp -",
    ] {
        assert_eq!(folder.run(arguments).0, 2, "{arguments}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(&[]);
    for arguments in ["solve -", "solve - --json", "stats -", "convert - - --format mps"] {
        let mut child = folder.spawn(arguments);
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(PLANT.as_bytes()).unwrap();
        assert_eq!(parts(child.wait_with_output().unwrap()), (0, String::new(), String::new()), "{arguments}");
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::with(&[]);
    for command in ["", "solve", "convert", "stats", "completions"] {
        assert!(folder.run(&format!("{command} --help")).1.contains(&format!("\n  orthant {command}")));
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(&format!("completions {shell}")).1.contains("time-limit"));
    }
}

#[test]
fn explain_names_a_conflict_with_its_lines() {
    let linear = "min\n x\nst\n spare: z <= 9\n need: x + 2 y >= 8\n cap: y - x <= 1\nbounds\n x <= 1\nend\n";
    let logical = "min\n x\nst\n on: 2 b >= 1\n load: b = 1 -> x >= 5\nbounds\n x <= 4\nbin\n b\nend\n";
    let rows = "NAME\nROWS\n N cost\n L spare\n L low\nCOLUMNS\n x low 1 spare 1\nRHS\n r low -1 spare 3\nENDATA\n";
    let folder = Folder::with(&[("a.lp", linear), ("b.lp", logical), ("c.mps", rows), ("plant.lp", PLANT)]);
    let members = |name: &str| {
        let (status, out, err) = folder.run(&format!("explain {name}"));
        assert_eq!(status, 0, "{err}");
        out.lines().filter_map(|line| line.strip_prefix("  ")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(members("a.lp"), ["line 5: need: x + 2 y >= 8", "line 6: cap: -x + y <= 1", "x <= 1"]);
    assert_eq!(members("b.lp"), ["line 4: on: 2 b >= 1", "load: b => x >= 5", "x <= 4"]);
    assert_eq!(members("c.mps"), ["line 5: low: x <= -1", "x >= 0"]);
    assert_eq!(folder.run("explain plant.lp").1, "the problem is feasible, so there is no conflict\n");
    assert!(folder.run("explain a.lp --time-limit 0").1.starts_with("stopped before"));
}

#[test]
fn relax_solves_the_continuous_relaxation() {
    // By value for weight: all of `a` and `b`, and half of `c`.
    let answer = Folder::with(&[("k.lp", KNAPSACK)]).json("k.lp --relax");
    assert_near(&answer["objective"], 22.0);
    assert_near(&answer["variables"]["c"], 0.5);
    assert_near(&answer["duals"]["c1"], 1.5);
}

#[test]
fn a_start_does_not_change_what_is_refused() {
    let folder = Folder::with(&[("k.lp", KNAPSACK), ("k.sol", "b 1\n")]);
    let refusal = folder.run("solve k.lp --method network");
    assert!(refusal.0 == 1 && refusal.2.contains("not a network"), "{refusal:?}");
    assert_eq!(folder.run("solve k.lp --method network --start k.sol"), refusal);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_how_to_get_a_cluster() {
    let (status, out, err) = Folder::with(&[("k.lp", KNAPSACK)]).run("solve k.lp --cluster");
    assert!(status == 1 && out.is_empty() && err.contains("--features mpi"), "{err}");
}

use std::fs;
use std::time::Duration;

use orthant_core::io::{Answer, FileError};
use orthant_core::solver::{Method, Outcome, Status};

use crate::*;

/// Maximise `3 x + y + 1` with `x + y <= 4`, under awkward names: `x` is 4 and the row is worth 3.
fn solved() -> (Instance, Outcome) {
    let problem = read("max\n 3 x + y + 1\nst\n x + y <= 4\nend").problem().clone();
    let mut outcome = Outcome::new(Status::Optimal, Method::DualSimplex);
    (outcome.point, outcome.duals, outcome.bound) = (Some(vec![4.0, 0.0]), Some(vec![-3.0]), -13.0);
    (Instance::with_names(problem, ["=SUM(A1)", "a \"b\",\nc"], ["@cap"]), outcome)
}

fn saved(name: &str) -> String {
    let ((instance, outcome), folder) = (solved(), tempfile::tempdir().unwrap());
    Answer::new(&instance, &outcome, Duration::from_millis(250)).write(folder.path().join(name)).unwrap();
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn start(instance: &Instance, text: &str) -> Result<Vec<(u32, f64)>, FileError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), text).unwrap();
    instance.read_start(file.path())
}

#[test]
fn json_gives_values_in_the_files_own_sense() {
    let head =
        r#"{"status":"optimal","method":"dual","objective":13,"bound":13,"seconds":0.25,"iterations":0,"nodes":0"#;
    let tail = r#""variables":{"=SUM(A1)":4,"a \"b\",\u000ac":0},"duals":{"@cap":3}}"#;
    assert_eq!(saved("a.json"), format!("{head},{tail}\n"));
}

#[test]
fn csv_holds_no_formula() {
    let lines = "variable,\"'=SUM(A1)\",4,0\nvariable,\"a \"\"b\"\",\nc\",0,-2\nconstraint,\"'@cap\",4,3\n";
    assert_eq!(saved("a.CSV"), format!("kind,name,value,dual\n{lines}"));
}

#[test]
fn a_written_solution_is_read_back_as_a_start() {
    let text = saved("a.sol");
    assert_eq!(text, "# Status = optimal\n# Objective value = 13\n_=SUM(A1) 4\na_\"b\",_c 0\n");
    assert_eq!(start(&solved().0, &text), Ok(vec![(0, 4.0), (1, 0.0)]));
}

#[test]
fn other_solvers_solutions_are_read_as_starts() {
    let instance = read("min\n x + y[1]\nst\n c: x <= 9\n x: x <= 8\nend");
    assert_eq!(start(&instance, "# Objective value = 2\ny[1] 2\n"), Ok(vec![(1, 2.0)]));
    for text in [
        "=obj= 2\ny[1] 2",
        "solution status: optimal solution found\nobjective value: 2\ny[1]    2 \t(obj:1)\n",
        "Optimal - objective value 2.00000000\n      1 y(1)     2     1\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 2\n# Columns 2\nx 0\ny(1) 2\n# Rows 1\nc 2\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 2\n# Columns -1 sparse\ny(1) 2 1\n",
        "Model status\nOptimal\n# Columns -1\ny(1) 2 1\n\n# Dual solution values\nNone\n",
        "Columns\n Index Status Lower Upper Primal Dual Type Name\n 0 0 inf -0 Integer x\n 1 0 inf 2 Integer y(1)\nRows\n 0 -inf 7 6 c\n",
        "Columns\n Index Status Lower Upper Primal Dual Name\n 0 LB 0 inf 0 1 x\n 1 BS -inf 9 2 0 y(1)\nRows\n",
        "Optimal - objective value 2\n 0 c 6 -0\n 1 x 7 0\n 0 x 0 1\n 1 y(1) 2 1\n",
        "Optimal - objective value 2\n 0 c 6 -0\n 1 y(1) 2 1\n",
        "name,solution\ny(1),2\n",
    ] {
        assert_eq!(start(&instance, text), Ok(vec![(0, 0.0), (1, 2.0)]), "{text}");
    }
    for (text, cause) in [
        ("x 1\nz 2", ":2: the problem has no variable `z`"),
        ("x 1,5", ":1: `1,5` has a comma"),
        ("x 1\nx 2", ":2: `x` is given a second value"),
        ("x", ":1: expected a variable and its value"),
        ("# nothing", "gives no variable a value"),
    ] {
        assert!(start(&instance, text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

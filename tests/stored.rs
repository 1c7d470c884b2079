//! Problems and outcomes through serde, as a job queue would carry them.

use orthant::prelude::*;
use orthant::solver::{Context, Outcome, Refusal, Solver};
use orthant::{Builtin, Problem};

/// Maximise `3x + 2y` with `x + y ≤ 4.5`, `x` whole and at most 3, `y ≥ 0`, as format version 1 stores it.
const PROBLEM: &str = r#"{"version":1,"maximize":true,"offset":0.0,"columns":[{"cost":-3.0,"lower":null,"upper":3.0,"integer":true},{"cost":-2.0,"lower":0.0,"upper":null,"integer":false}],"rows":[{"terms":[[0,1.0],[1,1.0]],"lower":null,"upper":4.5}],"hessian":null,"indicators":[],"sos":[],"semicontinuous":[],"implied_indicators":[],"disjunctions":[]}"#;
const OUTCOME: &str = r#"{"version":1,"status":"optimal","method":"dual","point":[3.0,1.5],"bound":-12.0,"duals":[-2.0],"basis":["ub","u"],"farkas":null,"ray":null,"runners_up":[],"iterations":1,"nodes":0}"#;

/// A backend that sees only JSON.
struct Queue;

impl Solver for Queue {
    fn solve(&self, problem: &Problem, _: &Context) -> Result<Outcome, Refusal> {
        let job: Problem = serde_json::from_str(&serde_json::to_string(problem).unwrap()).unwrap();
        assert_eq!(job, *problem);
        let reply = serde_json::to_string(&Builtin.solve(&job, &Context::default())?).unwrap();
        Ok(serde_json::from_str(&reply).unwrap())
    }
}

#[test]
fn version_1_opens_and_is_written_back_unchanged() {
    let (problem, outcome): (Problem, Outcome) =
        (serde_json::from_str(PROBLEM).unwrap(), serde_json::from_str(OUTCOME).unwrap());
    let solved = Builtin.solve(&problem, &Context::default()).unwrap().point.unwrap();
    assert!((problem.objective_at(&solved) - outcome.bound).abs() < 1e-12);
    assert_eq!(serde_json::to_string(&problem).unwrap(), PROBLEM);
    assert_eq!(serde_json::to_string(&outcome).unwrap(), OUTCOME);
}

#[test]
fn a_model_with_every_kind_of_logic_is_solved_through_a_queue() {
    let model = model! {
        var a >= 0;
        var b >= 0;
        var c: semicontinuous >= 2, <= 9;
        var d >= 0, <= 4;
        minimize a + b + c - d;
        either { a + 3 <= b; } or { b + 5 <= a; };
        either { d <= 1; } or { d >= 3; };
        sos1(a, b);
        c >= 1;
    };
    assert_eq!(model.solve_using(&Queue, &Options::default()).unwrap().objective(), 3.0 + 2.0 - 4.0);
}

#[cfg(feature = "ipm")]
#[test]
fn a_quadratic_objective_is_solved_through_a_queue() {
    let model = model! { var x; var y; minimize x * x + x * y + y * y - 3 * x; };
    assert!((model.solve_using(&Queue, &Options::default()).unwrap().objective() + 3.0).abs() < 1e-7);
}

#[test]
fn only_version_2_has_cones_with_or_without_the_names_of_fields() {
    const CONES: &str = r#"[{"rotated":true,"entries":[[[[1,2.0]],0.0],[[],0.5],[[[0,1.0]],-1.0]]}]"#;
    let text = PROBLEM.replace(r#""disjunctions":[]"#, &format!(r#""disjunctions":[],"cones":{CONES}"#));
    let error = serde_json::from_str::<Problem>(&text).unwrap_err().to_string();
    assert!(error.contains("version 1 is unknown for a problem with cones"), "{error}");
    let text = text.replace(r#""version":1"#, r#""version":2"#);
    let problem: Problem = serde_json::from_str(&text).unwrap();
    assert!(problem.cones()[0].holds(&[3.0, 2.0]) && !problem.cones()[0].holds(&[3.0, 1.9]));
    assert_eq!(serde_json::to_string(&problem).unwrap(), text);
    assert!(Queue.takes(orthant::solver::Construct::Sos) && !Queue.takes(orthant::solver::Construct::Cone));

    let fields = "false,0.0,[[0.0,null,null,false],[0.0,null,null,false]],[],null,[],[],[],[],[]";
    assert_eq!(serde_json::from_str::<Problem>(&format!("[1,{fields}]")).unwrap().cones(), []);
    assert_eq!(serde_json::from_str::<Problem>(&format!("[2,{fields},{CONES}]")).unwrap().cones(), problem.cones());
}

#[test]
fn damage_is_named() {
    for (from, to, cause) in [
        (r#""version":1"#, r#""version":2"#, "format version 2 is unknown"),
        ("[1,1.0]", "[2,1.0]", "rows[0]: there is no column 2"),
        ("[1,1.0]", "[0,1.0]", "rows[0]: column 0 is repeated"),
        (r#""hessian":null"#, r#""hessian":[[1,0,1.0]]"#, "hessian[0]: only the upper triangle"),
        (r#""sos":[]"#, r#""sos":[[3,[0,1]]]"#, "sos[0]: the kind is neither 1 nor 2"),
        (
            r#""disjunctions":[]"#,
            r#""disjunctions":[[[1,true]]]"#,
            "disjunctions[0]: blocks[0]: column 1 is not binary",
        ),
    ] {
        let message = serde_json::from_str::<Problem>(&PROBLEM.replace(from, to)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

//! Every way for a model to have no solution to read.

use orthant::prelude::*;
use orthant::solver::{Context, Outcome, Refusal, Solver};
use orthant::{Cancel, Column, Error, Fields, Problem};

use crate::close;

/// The statement and message of a model's `Error::Model`, which printing the model must give too.
#[track_caller]
fn mistake<T: Fields>(model: &Model<T>) -> String {
    let Err(Error::Model(error)) = model.solve() else { panic!("expected `Error::Model` from\n{model}") };
    assert_eq!((model.to_string(), error.location().unwrap().0), (error.to_string(), file!()));
    format!("{}: {}", error.statement().unwrap(), error.message())
}

#[test]
fn unsound_data_name_their_statement_key_and_line() {
    let (nan, infinity, cost) = (f64::NAN, f64::INFINITY, [1.0, f64::NAN]);
    let first = line!();
    let m = model! {
        var x[i in 0..2, p in ["tea"]] >= 0;
        cap[i in 0..2]: cost[i] * x[i, "tea"] <= 1;
    };
    let expected = format!("{}:{}: in `cap[1]`: the coefficient of `x[1,tea]` is NaN", file!(), first + 3);
    assert_eq!(m.problem().unwrap_err().to_string(), expected);

    assert_eq!(mistake(&model! { var x; minimize x / 0; }), "minimize x / 0: the coefficient of `x` is inf");
    assert_eq!(mistake(&model! { var x; maximize x + nan; }), "maximize x + nan: a constant term is NaN");
    assert_eq!(mistake(&model! { var x; for c in cost { x <= c; } }), "x <= c (#2): a constant term is NaN");
    assert_eq!(mistake(&model! { var _x[i in 0..2] <= cost[i]; }), "_x[1]: the upper bound is NaN");
    assert_eq!(mistake(&model! { var _x >= infinity; }), "_x: the lower bound is inf");
    assert_eq!(mistake(&model! { var _x in cost; }), "_x: one of the variable's values is NaN");
    assert_eq!(mistake(&model! { var _x in &cost[..0]; }), "_x: the variable's set of values is empty");
    assert!(mistake(&model! { var x; c: x >= infinity; }).starts_with("c: a constant term is infinite"));
    assert!(mistake(&model! { var x; c: x <= max(1, nan); }).ends_with("NaN"));
    assert!(mistake(&model! { var x; c: either { abs(nan * x) <= 1; } or { x == 0; }; }).ends_with("NaN"));
    assert!(mistake(&model! { var x[i in None::<u8>]; c: max(x[_]) <= 1; }).contains("empty set"));
    assert_eq!(
        mistake(&model! { var x; expr e = piecewise(x, [(0, 0), (2, 1), (1, 5)]); }),
        "e: the points of `piecewise` are not sorted: x = 1 comes after x = 2"
    );
    assert!(mistake(&model! { var x; minimize x * x; then minimize x; }).contains("only the last objective"));
    close(model! { var x >= 2; minimize x; x <= infinity; }.solve().unwrap().x, 2.0);
}

#[test]
fn missing_and_repeated_keys_never_panic() {
    let missing = ": the key is not in the family's sets";
    let m = model! { var x[t in 0..3]; step[t in 0..3]: x[t + 1] >= x[t]; };
    assert_eq!(mistake(&m), format!("step[2]: there is no `x[3]`{missing}"));
    let m = model! { var b[i in None::<u8>]: binary; c: b[7] => sos1(b[8], b[9]); };
    assert_eq!(mistake(&m), format!("c: there is no `b[7]`{missing}"));
    assert!(
        mistake(&model! { var _x[(u, v) in [(1, 2), (2, 1), (1, 2)]]; }).starts_with("_x[1,2]: the key is repeated")
    );

    let m = model! { var x[p in ["a"]]; c[i in 0..1]: x["a"] <= i; };
    let (mut added, mut edited) = (m.clone(), m.clone());
    added.add(constraint!(m.x["z"] <= 1));
    assert_eq!(mistake(&added), format!(r#"m.x["z"] <= 1: there is no `x[z]`{missing}"#));
    edited.set_rhs(m.c[4], 1.0);
    assert_eq!(mistake(&edited), format!("set_rhs: there is no `c[4]`{missing}"));
}

#[test]
fn handles_belong_to_one_model() {
    model! { model Small { var x >= 0; var b: binary; expr e = x; c: x <= 1; way: b => x == 0; } }
    type Edit<'a> = &'a dyn Fn(&mut Model<Small>);
    let (build, other) = (Small::build, Small::build());
    let edits: [Edit<'_>; 7] = [
        &|m| _ = m.add(constraint!(other.x <= 1)),
        &|m| _ = m.add(constraint!(abs(other.e) <= 1)),
        &|m| _ = m.add(constraint!(other.b => sos1(other.x))),
        &|m| _ = m.add_var(Column::new().entry(other.c, 1.0)),
        &|m| m.set_bounds(other.x, 0.0, 1.0),
        &|m| m.set_cost(other.x, 1.0),
        &|m| m.set_rhs(other.c, 1.0),
    ];
    for edit in edits {
        let mut m = build();
        edit(&mut m);
        assert!(mistake(&m).contains("another model"));
    }
    assert!(mistake(&model! { var y; y <= 2 * other.x; }).contains("another model"));
    assert!(build().solve().unwrap().value(other.x).is_nan());

    let (mut product, mut switch, mut logic) = (other.clone(), other.clone(), other.clone());
    product.add(constraint!(other.x * other.x <= 1));
    assert!(mistake(&product).contains("variables are multiplied"));
    switch.add(constraint!(other.x => other.b == 1));
    assert!(mistake(&switch).contains("`x` is not one"));
    logic.set_rhs(other.way, 1.0);
    assert!(mistake(&logic).contains("not one row"));
}

#[test]
fn infeasibility_and_unboundedness_come_with_named_proofs() {
    let m = model! { var x[i in 0..2] >= 0; low: sum(x[_]) >= 5; high[i in 0..2]: x[i] <= 2; spare: x[0] <= 9; };
    let Err(Error::Infeasible(proof)) = m.solve() else { panic!("2 + 2 < 5") };
    let signs: Vec<_> = proof.certificate().unwrap().iter().map(|(name, weight)| (&**name, *weight > 0.0)).collect();
    assert_eq!(signs, [("low", true), ("high[0]", false), ("high[1]", false)]);

    let m = model! { var x[p in ["up"]] >= 0; var fixed >= 0, <= 1; minimize abs(x["up"]) - 2 * x["up"] + fixed; };
    let Err(Error::Unbounded(proof)) = m.solve() else { panic!("x can grow") };
    assert!(matches!(proof.ray(), [(name, step)] if name == "x[up]" && *step > 0.0), "{proof:?}");
}

#[test]
fn a_limit_before_any_point_is_an_error() {
    let m = model! {
        var x[i in 0..30]: integer >= 0, <= 9;
        maximize sum(x[_]);
        c[k in 1..6]: sum((i * i * k + 7 * i) % 23 * x[i] for i in 0..30) == 400 + k;
    };
    let cancel = Cancel::new();
    cancel.cancel();
    let Err(Error::LimitReached(limit)) = m.solve_with(&Options::default().cancel(&cancel)) else {
        panic!("cancelled")
    };
    assert!(limit.status() == Status::Interrupted && limit.bound() > 0.0);
}

#[test]
fn a_refusal_names_what_shows_it() {
    let m =
        model! { var x[i in 0..3] >= 0; minimize sum(x[_]); gain: x[0] + 2 * x[1] + 5 * x[2] >= 1; sum(x[_]) <= 7; };
    let Err(Error::Model(error)) = m.solve_with(&Options::default().method(Method::Network)) else { panic!("gains") };
    assert_eq!(error.statement(), Some("gain"), "{error}");

    #[cfg(feature = "ipm")]
    {
        let Err(Error::Model(error)) = model! { var x; var y; var z; minimize x * y + z * z; }.solve() else {
            panic!()
        };
        assert_eq!(error.statement(), Some("minimize x * y + z * z"));
        assert!(error.message().contains("`x`") && !error.message().contains("`z`"), "{error}");
    }
}

/// A backend that claims a given point to be optimal.
struct Claims(Vec<f64>);

impl Solver for Claims {
    fn solve(&self, _: &Problem, _: &Context) -> Result<Outcome, Refusal> {
        let mut outcome = Outcome::new(Status::Optimal, Method::External);
        outcome.point = Some(self.0.clone());
        Ok(outcome)
    }
}

#[test]
fn a_backend_is_not_believed() {
    let m = model! { var n: integer >= 0; var y; minimize n; link: 1e7 * n - 1e7 == y; need: y >= 0; };
    let solve = |point: &[f64]| m.solve_using(&Claims(point.to_vec()), &Options::default());
    let s = solve(&[1.0, 0.0]).unwrap();
    assert_eq!((s.n, s.method()), (1, Method::External));
    assert!(matches!(solve(&[0.0, -1e7]), Err(Error::Numerical(error)) if error.to_string().contains("`need`")));
    assert!(matches!(solve(&[1.0]), Err(Error::Numerical(_))));

    // Feasible as given, but not once `b` is rounded.
    let m = model! { var b: binary; var x; x <= 1e7 * b; };
    let leaky = m.solve_using(&Claims(vec![5e-7, 5.0]), &Options::default());
    assert!(matches!(leaky, Err(Error::Numerical(_))), "{leaky:?}");
}

#[test]
fn an_index_of_data_below_zero_names_its_constraint() {
    let (demand, grid, before) = ([1.0, 2.0], [[1u8; 2]; 2], [0usize, 0]);
    let twice = |amount: f64, x: Var| expr!(2 * amount * x);
    let mut edited = model! { var x[t in 0..2]; minimize sum(x[_]); };
    let t = 0usize;
    edited.add_named("need[0]", constraint!(edited.x[t] >= demand[t - 1]));
    for (error, member) in [
        (model! { var x[t in 0..2]; need[t in 0..2]: x[t] >= demand[t - 1]; }.solve().err(), "demand[t - 1]"),
        (model! { var x; need[t in 0..2]: grid[t][t - 1] as f64 * x >= 1; }.solve().err(), "grid[t][t - 1] as f64"),
        (model! { var x[t in 0..2]; need[t in 0..2]: x[before[t - 1]] >= 1; }.solve().err(), "x[before[t - 1]]"),
        (model! { var x; need[t in 0..2]: twice(demand[t - 1], x) >= 1; }.solve().err(), "demand[t - 1]"),
        (model! { var b: binary; need[t in 0..2]: b || demand[t - 1] > demand[t]; }.solve().err(), "demand[t - 1]"),
        (model! { var need[t in 0..2] <= demand[t - 1]; minimize sum(need[_]); }.solve().err(), "demand[t - 1]"),
        (edited.solve().err(), "demand[t - 1]"),
    ] {
        let message = error.unwrap().to_string();
        assert!(
            message.ends_with(&format!("in `need[0]`: there is no `{member}`: the index is below zero")),
            "{message}"
        );
    }
    let guarded = model! { var x[t in 0..2] >= (t > 0 && demand[t - 1] > 0.0); minimize sum(x[_]); };
    assert_eq!(guarded.solve().unwrap().objective(), 1.0);
}

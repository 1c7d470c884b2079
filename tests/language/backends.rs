//! What a backend of the user's is given, and problems built by hand.

use orthant::prelude::*;
use orthant::solver::{Construct, Context, Indicator, Literal, Outcome, ProblemBuilder, Refusal, Row, Solver};
use orthant::{Builtin, Error, Problem, Sense};

use crate::close;

/// Takes rows, bounds and integrality alone.
pub struct RowsOnly;

impl Solver for RowsOnly {
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        assert!(!problem.logic().binds());
        Builtin.solve(problem, context)
    }

    fn takes(&self, _: Construct) -> bool {
        false
    }
}

#[test]
fn what_a_backend_does_not_take_is_restated_or_refused_by_name() -> Result<(), Error> {
    let m = model! { var x[i in 0..4] >= 0, <= 1 + (i * 3) % 4; maximize sum(x[_]); sos2(x[_]); };
    close(m.solve_using(&RowsOnly, &Options::default())?.objective(), 7.0);
    let m = model! { var on: binary; var load >= 0; minimize on; !on => load <= 5; };
    let refusal = m.solve_using(&RowsOnly, &Options::default()).unwrap_err();
    assert!(matches!(&refusal, Error::Model(error) if error.message().contains("`load`")), "{refusal}");
    Ok(())
}

#[test]
fn a_problem_can_be_built_by_hand() {
    let mut builder = Problem::builder(Sense::Maximize);
    let (x, on) = (builder.column(3.0, 2.0, 10.0), builder.integer_column(-4.0, 0.0, 1.0));
    builder.semicontinuous(x);
    builder.constant(1.0);
    builder.row([(x, 1.0), (x, 1.0)], f64::NEG_INFINITY, 9.0);
    let row = Row { terms: vec![(x, 1.0)], lower: f64::NEG_INFINITY, upper: 1.5 };
    builder.indicator(Indicator { when: Literal { column: on, value: false }, row: row.clone() });
    let problem = builder.clone().build().unwrap();
    let point = Builtin.solve(&problem, &Context::default()).unwrap().point.unwrap();
    close(-problem.objective_at(&point), 1.0 + 3.0 * 4.5 - 4.0);

    let mistake = |spoil: &dyn Fn(&mut ProblemBuilder)| {
        let mut spoilt = builder.clone();
        spoil(&mut spoilt);
        spoilt.build().unwrap_err().to_string()
    };
    assert_eq!(mistake(&|b| _ = b.row([(7, 1.0)], 0.0, 1.0)), "row 1: there is no column 7");
    assert_eq!(mistake(&|b| _ = b.column(0.0, f64::NAN, 1.0)), "column 2: the lower limit is NaN");
    assert_eq!(mistake(&|b| b.product(x, on, f64::INFINITY)), "product 0: inf is not a finite number");
    let real_switch = Indicator { when: Literal { column: x, value: true }, row };
    assert_eq!(mistake(&|b| b.indicator(real_switch.clone())), "indicator 1: column 0 is not binary");
}

/// Calls the origin optimal, whatever it is asked.
#[cfg(feature = "ipm")]
struct Origin;

#[cfg(feature = "ipm")]
impl Solver for Origin {
    fn solve(&self, problem: &Problem, _: &Context) -> Result<Outcome, Refusal> {
        let mut outcome = Outcome::new(Status::Optimal, Method::External);
        outcome.point = Some(vec![0.0; problem.num_columns()]);
        Ok(outcome)
    }
}

#[test]
#[cfg(feature = "ipm")]
fn a_backend_never_gets_an_objective_that_is_not_convex() {
    let m = model! { var x >= -1, <= 1; minimize -x * x; };
    let refusal = m.solve_using(&Origin, &Options::default()).unwrap_err();
    assert!(matches!(&refusal, Error::Model(error) if error.message().contains("convex")), "{refusal}");
}

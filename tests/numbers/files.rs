//! Small models that are hard on floating point. Their results come from exact arithmetic or from agreeing peers.

use std::path::Path;

use orthant::Status;

use crate::{Mode, solve};

/// The nodes after which a search without presolve may give up.
const MOST_NODES: u64 = 20_000;

fn check(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/numbers/files");
    let file = format!("{}.lp", name.replace('_', "-"));
    let [text, table] = [&file, "expected.tsv"].map(|file| std::fs::read_to_string(folder.join(file)).unwrap());
    let expected = table.lines().find_map(|line| line.strip_prefix(&file)).unwrap().trim();
    for mode in [Mode::Default, Mode::NoPresolve, Mode::InteriorPoint, Mode::TwoThreads] {
        let (problem, outcome) = solve(&text, mode, MOST_NODES).unwrap();
        let value = outcome.point.as_ref().map(|point| problem.objective_at(point));
        let optimum = expected.parse::<f64>().ok();
        let allowed = |optimum: f64| 1e-6 + optimum.abs() * if problem.hessian().is_some() { 1e-6 } else { 1e-10 };
        let right = match outcome.status {
            Status::Optimal => value.zip(optimum).is_some_and(|(value, best)| (value - best).abs() <= allowed(best)),
            Status::Infeasible => expected == "infeasible",
            Status::Unbounded => expected == "unbounded",
            status if status.is_limit() => {
                mode == Mode::NoPresolve && optimum.is_none_or(|z| outcome.bound <= z + allowed(z))
            }
            _ => false,
        };
        assert!(right, "{mode:?} gives {:?} {value:?} for {expected}", outcome.status);
    }
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

files! {
    components_lot_sizing flow_tiny_costs growth_chain_ipm hang_no_presolve integer_equations lot_sizing_no_presolve
    money_suboptimal numerical_lot_sizing numerical_miqp penalty_two_columns presolve_infeasible_1
    presolve_infeasible_3 qp_called_unbounded qp_objective_cancels small_cost_no_presolve three_cycles_no_presolve
    three_cycles timestamps_infeasible_1 timestamps_suboptimal two_cycles_no_presolve unbounded_called_optimal
    point_kept_by_tolerance
    tiny_demand_big_m far_decimal_equation tiny_cost_wide_range far_infeasible congruence_with_copy congruence_beside_ray
    big_m_remainder
}

//! Turns an answer for the network into one for the problem it came from.

use orthant_core::solver::{Basis, BasisStatus, Method, Outcome, Status};

use super::detect::{BoundRow, GROUND};
use super::graph::{FlowResult, NONE, Network};
use super::reduce::{Anchor, Reduction, row_range};

/// The outcome that `answer` amounts to. Duals and a basis are given only if `with_duals`.
pub(super) fn outcome(reduction: &Reduction, answer: FlowResult, with_duals: bool) -> Outcome {
    let network = &reduction.network();
    let mut outcome = Outcome::new(Status::Optimal, Method::Network);
    let columns = reduction.problem.num_columns();
    let point = |mut values: Vec<f64>| {
        values.truncate(columns);
        Some(values)
    };
    match answer {
        FlowResult::Optimal { flow, potential, forest } => {
            let values = values(reduction, network, flow);
            if with_duals {
                let prices = Prices { reduction, network, potential: &potential, cost: Some(network.cost) };
                let duals = prices.duals();
                outcome.basis = forest.and_then(|forest| basis(&prices, &forest, &values, &duals));
                outcome.duals = Some(duals);
            }
            outcome.bound = reduction.problem.objective_at(&values[..columns]);
            outcome.point = point(values);
        }
        FlowResult::Infeasible { cut } => {
            let potential: Vec<f64> = cut.into_iter().map(f64::from).collect();
            outcome.status = Status::Infeasible;
            outcome.farkas = Some(Prices { reduction, network, potential: &potential, cost: None }.duals());
        }
        FlowResult::Unbounded { flow, cycle } => {
            outcome.status = Status::Unbounded;
            outcome.point = point(values(reduction, network, flow));
            outcome.ray = point(ray(reduction, &cycle));
        }
        FlowResult::Stopped { status, flow } => {
            outcome.status = status;
            outcome.point = flow.and_then(|flow| point(values(reduction, network, flow)));
        }
    }
    outcome
}

/// The outcome when `variable` can take no value, with the bound rows to blame if there are any.
pub(super) fn crossed(reduction: &Reduction, variable: usize) -> Outcome {
    let mut farkas = vec![0.0; reduction.problem.num_rows()];
    for (side, weight) in [(BasisStatus::AtLower, 1.0), (BasisStatus::AtUpper, -1.0)] {
        let mut rows = reduction.bound_rows.iter();
        if let Some(bound) = rows.find(|bound| bound.column == variable && sets_bound(reduction, bound, side)) {
            farkas[bound.row] += weight / bound.coefficient;
        }
    }
    let mut outcome = Outcome::new(Status::Infeasible, Method::Network);
    // Limits that cross as written have no certificate in row multipliers.
    outcome.farkas = orthant_core::verify::farkas(reduction.problem, &farkas).is_ok().then_some(farkas);
    outcome
}

/// The value of each variable.
fn values(reduction: &Reduction, network: &Network, mut flow: Vec<f64>) -> Vec<f64> {
    let variables = reduction.num_variables();
    let mut backward = variables;
    for &arc in &reduction.irregular {
        let (lower, upper) = reduction.range(arc);
        let full = flow[arc] >= network.capacity[arc];
        let value = match Anchor::of((lower, upper)) {
            Anchor::Lower if full => upper,
            Anchor::Lower => lower + flow[arc],
            Anchor::Upper if full => lower,
            Anchor::Upper => upper - flow[arc],
            Anchor::Split => {
                backward += 1;
                flow[arc] - flow[backward - 1]
            }
        };
        // Adding zero turns −0 into 0.
        flow[arc] = value + 0.0;
    }
    flow.truncate(variables);
    flow
}

/// How each variable changes as a unit of flow goes round `cycle`.
fn ray(reduction: &Reduction, cycle: &[u32]) -> Vec<f64> {
    let mut ray = vec![0.0; reduction.num_variables()];
    for &arc in cycle {
        let variable = reduction.variable_of(arc as usize);
        let reversed = variable != arc as usize || Anchor::of(reduction.range(variable)) == Anchor::Upper;
        ray[variable] += if reversed { -1.0 } else { 1.0 };
    }
    ray
}

/// Whether `bound` is what holds its column on `side`, rather than the column's own bound or a tighter row.
fn sets_bound(reduction: &Reduction, bound: &BoundRow, side: BasisStatus) -> bool {
    let (problem, column) = (reduction.problem, bound.column);
    let ((least, most), (lower, upper)) = (row_range(problem, bound.row, bound.coefficient), reduction.range(column));
    match side {
        BasisStatus::AtLower => least == lower && lower > problem.lower()[column],
        BasisStatus::AtUpper => most == upper && upper < problem.upper()[column],
        BasisStatus::Basic | BasisStatus::Free => false,
    }
}

/// The side at which a price of this sign holds its variable.
fn side_of(price: f64) -> BasisStatus {
    if price >= 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper }
}

/// The status of a row that is `scale` times a variable with `status`.
fn scaled(status: BasisStatus, scale: f64) -> BasisStatus {
    match status {
        BasisStatus::AtLower => side_of(scale),
        BasisStatus::AtUpper => side_of(-scale),
        other => other,
    }
}

/// Node potentials against the arc costs, or against no costs for a certificate of infeasibility.
struct Prices<'a> {
    reduction: &'a Reduction<'a>,
    network: &'a Network<'a>,
    potential: &'a [f64],
    cost: Option<&'a [f64]>,
}

impl Prices<'_> {
    fn reduced_cost(&self, variable: usize) -> f64 {
        let (tail, head) = self.network.ends(variable);
        let reduced = self.cost.map_or(0.0, |cost| cost[variable]) - (self.potential[tail] - self.potential[head]);
        if Anchor::of(self.reduction.range(variable)) == Anchor::Upper { -reduced } else { reduced }
    }

    /// Row multipliers: potentials above the ground's, and for a bound row the reduced cost that presses on it.
    fn duals(&self) -> Vec<f64> {
        let Reduction { problem, node_rows, bound_rows, .. } = self.reduction;
        let mut duals = vec![0.0; problem.num_rows()];
        for (node, potential) in node_rows.iter().zip(&self.potential[1..]) {
            duals[node.row] = (potential - self.potential[GROUND as usize]) / node.scale + 0.0;
        }
        let mut priced = vec![false; if bound_rows.is_empty() { 0 } else { problem.num_columns() }];
        for bound in bound_rows {
            let price = self.reduced_cost(bound.column);
            if !priced[bound.column] && sets_bound(self.reduction, bound, side_of(price)) {
                priced[bound.column] = true;
                duals[bound.row] = price / bound.coefficient + 0.0;
            }
        }
        duals
    }
}

/// The basis whose point and duals these are, if `forest` makes one.
fn basis(prices: &Prices, forest: &[u32], values: &[f64], duals: &[f64]) -> Option<Basis> {
    let Prices { reduction, network, .. } = *prices;
    let status = |variable: usize, value: f64| match reduction.range(variable) {
        (lower, upper) if lower >= upper => side_of(prices.reduced_cost(variable)),
        (lower, _) if value == lower => BasisStatus::AtLower,
        (_, upper) if value == upper => BasisStatus::AtUpper,
        (f64::NEG_INFINITY, f64::INFINITY) if value == 0.0 => BasisStatus::Free,
        _ => BasisStatus::Basic,
    };
    let regular_status = |&value: &f64| if value == 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
    let mut columns: Vec<BasisStatus> = values.iter().map(regular_status).collect();
    reduction.irregular.iter().for_each(|&variable| columns[variable] = status(variable, values[variable]));
    let mut tree_arcs = 0;
    for &arc in forest.iter().filter(|&&arc| arc != NONE) {
        columns[reduction.variable_of(arc as usize)] = BasisStatus::Basic;
        tree_arcs += 1;
    }
    // A split variable can rest between its bounds without being in the forest.
    if columns.iter().filter(|&&status| status == BasisStatus::Basic).count() != tree_arcs {
        return None;
    }

    let mut rows = vec![BasisStatus::Basic; duals.len()];
    reduction.node_rows.iter().for_each(|node| rows[node.row] = side_of(duals[node.row]));
    for (slack, status) in reduction.slacks.iter().zip(columns.split_off(reduction.problem.num_columns())) {
        let node = reduction.node_rows[slack.node - 1];
        rows[node.row] = scaled(status, node.scale);
    }
    // Each tree without the ground hangs on the row at its top, which takes a zero dual.
    let mut above_ground = GROUND as usize;
    while forest[above_ground] != NONE {
        let (tail, head) = network.ends(forest[above_ground] as usize);
        above_ground = if tail == above_ground { head } else { tail };
    }
    for top in (0..forest.len()).filter(|&node| forest[node] == NONE && node != above_ground) {
        let row = reduction.node_rows[top - 1].row;
        if duals[row] != 0.0 {
            return None;
        }
        rows[row] = BasisStatus::Basic;
    }
    for bound in &reduction.bound_rows {
        if sets_bound(reduction, bound, columns[bound.column]) {
            rows[bound.row] = scaled(columns[bound.column], bound.coefficient);
            columns[bound.column] = BasisStatus::Basic;
        }
    }
    Some(Basis { columns, rows })
}

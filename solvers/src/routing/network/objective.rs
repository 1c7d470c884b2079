//! The part of the objective that the arcs decide.

use super::graph::Graph;
use crate::routing::NONE;

/// A cost for each arc, and a constant, which may be `-∞`. No point's objective is below their sum.
pub(super) fn read(graph: &Graph) -> (Vec<f64>, f64) {
    let problem = graph.problem;
    let mut cost = problem.cost().to_vec();
    let mut constant = if problem.hessian().is_some() { f64::NEG_INFINITY } else { problem.offset() };
    let is_other = |column: usize| graph.arc_of[column] == NONE;
    if (0..cost.len()).any(|column| cost[column] != 0.0 && is_other(column)) {
        // A column that stands for a sum over arcs hands its cost to them.
        for (i, row) in problem.matrix().rows().iter().enumerate().filter(|(_, row)| row.len() >= graph.circuit.nodes) {
            let mut others = row.iter().filter(|term| is_other(term.0));
            let (Some((total, weight)), None) = (others.next(), others.next()) else { continue };
            let (price, lower, upper) = (cost[total] / weight, problem.row_lower()[i], problem.row_upper()[i]);
            let limit = if price > 0.0 { lower } else { upper };
            if price == 0.0 || !limit.is_finite() {
                continue;
            }
            let arcs = || row.iter().filter(|term| term.0 != total);
            // A column that may rest on its own bound, as overtime does, is not that sum.
            let least = price * limit + arcs().map(|(_, value)| (-price * value).min(0.0)).sum::<f64>();
            if lower == upper || least >= graph.bounds.range(total, cost[total]).0 {
                arcs().for_each(|(column, value)| cost[column] -= price * value);
                (cost[total], constant) = (0.0, constant + price * limit);
            }
        }
        let others = (0..cost.len()).filter(|&column| cost[column] != 0.0 && is_other(column));
        constant += others.map(|column| graph.bounds.range(column, cost[column]).0).sum::<f64>();
    }
    (graph.circuit.arcs.iter().map(|arc| cost[arc.column as usize]).collect(), constant)
}

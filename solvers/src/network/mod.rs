//! Network flow problems, found in a problem's matrix and solved by graph algorithms.
//!
//! `detect` reads the matrix as a graph, `reduce` makes a minimum-cost flow problem of it, the most special algorithm
//! that fits solves that, and `recover` restates the answer in rows and columns.

mod detect;
mod graph;
mod max_flow;
mod monitor;
mod number;
mod paths;
mod recover;
mod reduce;
mod simplex;
#[cfg(test)]
mod tests;
mod tolerance;

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Outcome, Refusal, Status};
use orthant_core::verify;

use graph::{FlowResult, Magnitudes, Network};
use monitor::Monitor;
use reduce::Reduction;

/// An algorithm, which gives nothing for a network that is not of its kind.
type Algorithm = fn(&Network, Magnitudes, &mut Monitor) -> Option<FlowResult>;

/// The algorithms, most special first.
const ALGORITHMS: [(&str, Algorithm); 3] = [
    ("push-relabel", max_flow::solve),
    ("shortest paths", paths::solve),
    ("network simplex", |network, magnitudes, monitor| Some(simplex::solve(network, magnitudes, monitor))),
];

/// Solves `problem` as a network, or points at what keeps it from being one.
pub(crate) fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
    let reduction = Reduction::new(problem, detect::detect(problem)?);
    if let Some(variable) = reduction.crossed() {
        return Ok(recover::crossed(&reduction, variable));
    }
    let continuous = problem.is_continuous();
    if !continuous {
        reduction.require_whole()?;
    }
    let mut monitor = Monitor::new(context);
    if let Err(status) = monitor.look() {
        return Ok(Outcome::new(status, Method::Network));
    }
    let network = reduction.network();
    let magnitudes = Magnitudes::of(&network);
    let exact = magnitudes.exact_costs && magnitudes.exact_flows && (magnitudes.exact_duals || !continuous);
    let mut outcome = Outcome::new(Status::Numerical, Method::Network);
    for (name, algorithm) in ALGORITHMS {
        let Some(answer) = algorithm(&network, magnitudes, &mut monitor) else { continue };
        context.log(format_args!("{name} on {} nodes and {} arcs", network.num_nodes(), network.num_arcs()));
        let found = recover::outcome(&reduction, answer, continuous || !exact);
        // An answer that rounding may have spoilt is checked here, while another method can still take over.
        if (exact && found.status == Status::Optimal) || verify::outcome(problem, &found).is_ok() {
            outcome = found;
            break;
        }
    }
    if !continuous {
        (outcome.duals, outcome.basis) = (None, None);
    }
    outcome.iterations = monitor.pivots();
    Ok(outcome)
}

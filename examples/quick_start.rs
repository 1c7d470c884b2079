//! The README's model: which sites to open, and which serves each town.

use orthant::prelude::*;

pub(crate) fn main() -> Result<(), orthant::Error> {
    let fixed = [12, 9, 14];
    let cost = [[2.0, 6.0, 9.0, 7.0], [8.0, 3.0, 4.0, 9.0], [7.0, 8.0, 2.0, 1.0]];
    let (sites, towns) = (0..3, 0..4);

    let plan = model! {
        var open[s in sites]: binary;
        var serve[s in sites, t in towns] >= 0;

        minimize sum(fixed[s] * open[s] for s in sites)
            + sum(cost[s][t] * serve[s, t] for s in sites, t in towns);

        demand[t in towns]: sum(serve[_, t]) == 1;
        only_if_open[s in sites, t in towns]: serve[s, t] <= open[s];
    };

    let best = plan.solve()?;
    assert!(best.open[2] && best.objective() == 32.0);
    println!("{best}");
    Ok(())
}

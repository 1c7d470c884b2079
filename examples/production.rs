//! Production over several months, where overtime makes the cost piecewise linear. It is convex, so this stays an LP.

use orthant::prelude::*;

const DEMAND: [usize; 6] = [30, 45, 90, 20, 75, 60];
const HOLDING: f64 = 1.5;
/// Units made in a month, and what that costs.
const COST: [(f64, f64); 4] = [(0.0, 0.0), (40.0, 400.0), (60.0, 660.0), (80.0, 1020.0)];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let months = DEMAND.len();
    let plan = model! {
        var make[t in 0..months];
        var stock[t in 0..=months] >= 0;
        minimize sum(piecewise(make[t], COST) + HOLDING * stock[t + 1] for t in 0..months);
        stock[0] == 0;
        balance[t in 0..months]: stock[t] + make[t] - stock[t + 1] == DEMAND[t];
    }
    .solve()?;

    println!("cost {}", plan.objective());
    for t in 0..months {
        let margin = plan.balance[t].dual().expect("a convex use keeps the duals");
        println!("month {t}: make {}, keep {}, one more unit costs {margin}", plan.make[t], plan.stock[t + 1]);
    }

    // With convex costs it is optimal to make each unit, in order of need, wherever it is cheapest.
    let (mut made, mut total) = (vec![0.0; months], 0.0);
    for due in (0..months).flat_map(|t| std::iter::repeat_n(t, DEMAND[t])) {
        let slope = |made: f64| {
            COST.windows(2).find(|ends| made < ends[1].0).map(|ends| (ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0))
        };
        let offers = (0..=due).filter_map(|t| Some((slope(made[t])? + HOLDING * (due - t) as f64, t)));
        let (cost, t) = offers.min_by(|a, b| a.0.total_cmp(&b.0)).expect("capacity is left");
        (made[t], total) = (made[t] + 1.0, total + cost);
    }
    assert!((plan.objective() - total).abs() < 1e-6);
    Ok(())
}

//! Lagrangian relaxation of a generalised assignment: the rows that give each job one machine are priced instead of
//! enforced, and subgradient steps raise the bound.

use orthant::prelude::*;

const JOBS: usize = 6;
const COST: [[f64; JOBS]; 2] = [[9.0, 2.0, 7.0, 4.0, 8.0, 3.0], [3.0, 8.0, 5.0, 9.0, 2.0, 7.0]];
const HOURS: [[f64; JOBS]; 2] = [[3.0, 6.0, 4.0, 7.0, 2.0, 5.0], [7.0, 3.0, 5.0, 2.0, 6.0, 4.0]];
const AVAILABLE: [f64; 2] = [13.0, 14.0];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let mut relaxed = model! {
        var give[m in 0..2, j in 0..JOBS]: binary;
        minimize sum(COST[m][j] * give[m, j] for m in 0..2, j in 0..JOBS);
        time[m in 0..2]: sum(HOURS[m][j] * give[m, j] for j in 0..JOBS) <= AVAILABLE[m];
    };

    let (mut prices, mut bound) = ([0.0; JOBS], f64::NEG_INFINITY);
    for round in 0..80 {
        for (m, j) in (0..2).flat_map(|m| (0..JOBS).map(move |j| (m, j))) {
            relaxed.set_cost(relaxed.give[(m, j)], COST[m][j] - prices[j]);
        }
        let plan = relaxed.solve()?;
        bound = bound.max(plan.bound() + prices.iter().sum::<f64>());
        for (j, price) in prices.iter_mut().enumerate() {
            let shortfall = 1.0 - f64::from(plan.give[(0, j)]) - f64::from(plan.give[(1, j)]);
            *price += 3.0 * 0.93_f64.powi(round) * shortfall;
        }
        if round % 10 == 9 {
            println!("round {:2}: bound {bound:.3}, prices {prices:.2?}", round + 1);
        }
    }

    // Bit `j` of `choice` is the machine of job `j`.
    let total = |table: [[f64; JOBS]; 2], choice: usize, m: usize| {
        (0..JOBS).filter(|j| choice >> j & 1 == m).map(|j| table[m][j]).sum::<f64>()
    };
    let feasible = (0..1 << JOBS).filter(|&choice| (0..2).all(|m| total(HOURS, choice, m) <= AVAILABLE[m]));
    let optimum = feasible.map(|choice| total(COST, choice, 0) + total(COST, choice, 1)).fold(f64::INFINITY, f64::min);
    println!("the optimum is {optimum}");
    assert!(0.9 * optimum <= bound && bound <= optimum + 1e-9);
    Ok(())
}

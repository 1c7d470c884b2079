//! Dantzig–Wolfe decomposition: two plants plan alone under a price for the steel that they share, and a master blends
//! their proposals.

use orthant::Column;
use orthant::prelude::*;

const STEEL: f64 = 75.0;
const STEEL_USE: [f64; 2] = [4.0, 5.0];
/// By plant and product.
const PROFIT: [[f64; 2]; 2] = [[10.0, 15.0], [11.0, 13.0]];
/// By plant and workshop: the hours for each product, and the hours available.
const HOURS: [[([f64; 2], f64); 2]; 2] =
    [[([4.0, 2.0], 40.0), ([2.0, 5.0], 36.0)], [([5.0, 3.0], 50.0), ([2.0, 6.0], 60.0)]];

model! {
    model Plant(plant: usize) {
        var make[k in 0..2] >= 0;
        maximize sum(PROFIT[plant][k] * make[k] for k in 0..2);
        for (needed, available) in HOURS[plant] {
            sum(needed[k] * make[k] for k in 0..2) <= available;
        }
    }
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let mut plants = [Plant::build(0), Plant::build(1)];
    let mut master = model! {
        var idle[p in 0..2] >= 0;
        var spare >= 0;
        maximize 0;
        steel: spare == STEEL;
        blend[p in 0..2]: idle[p] == 1;
    };

    let best = loop {
        let mix = master.solve()?;
        let price = mix.steel.dual().expect("a linear model has duals");
        println!("profit {:7.3} at a steel price of {price:.3}", mix.objective());
        let mut settled = true;
        for (p, plant) in plants.iter_mut().enumerate() {
            (0..2).for_each(|k| plant.set_cost(plant.make[k], PROFIT[p][k] - price * STEEL_USE[k]));
            let offer = plant.solve()?;
            if mix.blend[p].dual().is_some_and(|share| offer.objective() > share + 1e-7) {
                let total = |each: [f64; 2]| each[0] * offer.make[0] + each[1] * offer.make[1];
                let proposal = Column::new().at_least(0.0).cost(total(PROFIT[p]));
                master.add_var(proposal.entry(master.steel, total(STEEL_USE)).entry(master.blend[p], 1.0));
                settled = false;
            }
        }
        if settled {
            break mix;
        }
    };

    let whole = model! {
        var make[p in 0..2, k in 0..2] >= 0;
        maximize sum(PROFIT[p][k] * make[p, k] for p in 0..2, k in 0..2);
        sum(STEEL_USE[k] * sum(make[_, k]) for k in 0..2) <= STEEL;
        hours[p in 0..2, shop in 0..2]: sum(HOURS[p][shop].0[k] * make[p, k] for k in 0..2) <= HOURS[p][shop].1;
    };
    assert!((whole.solve()?.objective() - best.objective()).abs() < 1e-6);
    Ok(())
}

//! Cutting stock by column generation: the duals price a knapsack that finds the next pattern, and each solve starts
//! warm.

use orthant::Column;
use orthant::prelude::*;

const ROLL: u32 = 100;
/// Width and number ordered.
const ORDERS: [(u32, u32); 5] = [(47, 40), (36, 75), (29, 55), (18, 90), (11, 30)];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let widths = 0..ORDERS.len();
    // To begin with, each roll is cut to one width.
    let pieces = ORDERS.map(|(width, _)| ROLL / width);
    let mut master = model! {
        var plain[w in widths] >= 0;
        minimize sum(plain[_]);
        ordered[w in widths]: pieces[w] * plain[w] >= ORDERS[w].1;
    };
    let mut pricing = model! {
        var cut[w in widths]: integer >= 0;
        maximize sum(cut[_]);
        sum(ORDERS[w].0 * cut[w] for w in widths) <= ROLL;
    };

    let mut patterns = Vec::new();
    let (best, prices) = loop {
        let plan = master.solve()?;
        let prices: Vec<f64> =
            plan.ordered.iter().map(|(_, row)| row.dual().expect("a linear model has duals")).collect();
        widths.clone().for_each(|w| pricing.set_cost(pricing.cut[w], prices[w]));
        let offer = pricing.solve_with(&Options::default().gap(0.0))?;
        if offer.objective() <= 1.0 + 1e-9 {
            break (plan, prices);
        }
        let pattern: Vec<i64> = offer.cut.iter().map(|member| member.1).collect();
        let column = widths.clone().fold(Column::new().at_least(0.0).cost(1.0), |column, w| {
            column.entry(master.ordered[w], pattern[w] as f64)
        });
        patterns.push((pattern, master.add_var(column)));
    };
    println!("{:.2} rolls, with {} new patterns", best.objective(), patterns.len());
    for (pattern, rolls) in patterns.iter().filter(|(_, rolls)| best.value(*rolls) > 0.0) {
        println!("{:6.2} × {pattern:?}", best.value(*rolls));
    }

    // No pattern at all is worth more than a roll at the last prices, so the orders' worth is a lower bound.
    let mut worth = [0.0_f64; ROLL as usize + 1];
    for (room, w) in
        (0..=ROLL).flat_map(|room| widths.clone().map(move |w| (room, w))).filter(|&(room, w)| ORDERS[w].0 <= room)
    {
        worth[room as usize] = worth[room as usize].max(worth[(room - ORDERS[w].0) as usize] + prices[w]);
    }
    assert!(worth[ROLL as usize] <= 1.0 + 1e-6);
    assert!((widths.map(|w| prices[w] * f64::from(ORDERS[w].1)).sum::<f64>() - best.objective()).abs() < 1e-6);
    Ok(())
}

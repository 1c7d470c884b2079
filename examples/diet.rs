//! The cheapest diet, with what each nutrient costs at the margin and how far prices can move before the diet changes.

use orthant::prelude::*;

const NUTRIENTS: [(&str, f64); 3] = [("energy", 2000.0), ("protein", 60.0), ("calcium", 800.0)];

/// Name, price of a portion, and its amount of each nutrient.
const FOODS: [(&str, f64, [f64; 3]); 5] = [
    ("oats", 0.25, [150.0, 5.0, 20.0]),
    ("milk", 0.40, [120.0, 8.0, 290.0]),
    ("lentils", 0.55, [230.0, 18.0, 40.0]),
    ("bread", 0.30, [210.0, 6.0, 35.0]),
    ("cheese", 0.90, [160.0, 10.0, 280.0]),
];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let diet = model! {
        var eat[f in 0..FOODS.len()] >= 0, <= 5;
        minimize sum(FOODS[f].1 * eat[f] for f in 0..FOODS.len());
        enough[n in 0..NUTRIENTS.len()]: sum(FOODS[f].2[n] * eat[f] for f in 0..FOODS.len()) >= NUTRIENTS[n].1;
    };
    let best = diet.solve()?;
    let ranges = diet.sensitivity(&best)?;

    println!("a day costs {:.2}", best.objective());
    for (f, (name, price, _)) in FOODS.iter().enumerate() {
        println!("{name:8} {:.2} portions at {price:.2}, unchanged for {:.2?}", best.eat[f], ranges.cost(diet.eat[f]));
    }
    let prices: Vec<f64> = best.enough.iter().map(|(_, row)| row.dual().expect("a linear model has duals")).collect();
    for (n, (name, _)) in NUTRIENTS.iter().enumerate() {
        println!("{name:8} costs {:.5} a unit for needs in {:.0?}", prices[n], ranges.rhs(diet.enough[n]));
    }

    // No diet can cost less than its nutrients at these prices, less the most that bargains can save.
    let worth = |amounts: [f64; 3]| amounts.iter().zip(&prices).map(|(amount, price)| amount * price).sum::<f64>();
    let bargains: f64 = FOODS.iter().map(|food| 5.0 * (worth(food.2) - food.1).max(0.0)).sum();
    assert!((worth(NUTRIENTS.map(|nutrient| nutrient.1)) - bargains - best.objective()).abs() < 1e-9);
    Ok(())
}

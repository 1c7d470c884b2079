//! A two-stage stochastic program: Birge and Louveaux's farmer sows before the weather is known, and trades after.
//! Each scenario is a part that uses the outer model's variables.

use orthant::Family;
use orthant::prelude::*;

/// Money is in dollars, and amounts in tons.
struct Crop {
    name: &'static str,
    sowing: f64,
    per_acre: f64,
    feed: f64,
    purchase: Option<f64>,
    price: f64,
    /// What may be sold at the full price, and the price beyond that.
    quota: Option<(f64, f64)>,
}

const CROPS: [Crop; 3] = [
    Crop { name: "wheat", sowing: 150.0, per_acre: 2.5, feed: 200.0, purchase: Some(238.0), price: 170.0, quota: None },
    Crop { name: "corn", sowing: 230.0, per_acre: 3.0, feed: 240.0, purchase: Some(210.0), price: 150.0, quota: None },
    Crop {
        name: "beets",
        sowing: 260.0,
        per_acre: 20.0,
        feed: 0.0,
        purchase: None,
        price: 36.0,
        quota: Some((6e3, 10.0)),
    },
];

/// The harvest, as a share of the usual. Each is as likely as the others.
const WEATHER: [f64; 3] = [0.8, 1.0, 1.2];

fn revenue(sold: Var, crop: &Crop) -> Expr {
    match crop.quota {
        Some((quota, beyond)) => expr!(crop.price * sold - (crop.price - beyond) * max(sold - quota, 0)),
        None => expr!(crop.price * sold),
    }
}

model! {
    /// What is bought and sold once the harvest is in.
    model Trade(weather: f64, acres: &Family<(usize,), Var>) {
        var sell[c in 0..CROPS.len()] >= 0;
        var buy[c in 0..CROPS.len()] >= 0, <= if CROPS[c].purchase.is_some() { f64::INFINITY } else { 0.0 };
        maximize sum(revenue(sell[c], &CROPS[c]) - CROPS[c].purchase.unwrap_or(0.0) * buy[c] for c in 0..CROPS.len());
        fed[c in 0..CROPS.len()]: weather * CROPS[c].per_acre * acres[c] + buy[c] - sell[c] >= CROPS[c].feed;
    }
}

model! {
    model Farm(weather: &[f64]) {
        var acres[c in 0..CROPS.len()] >= 0;
        part future[k in 0..weather.len()] = Trade(weather[k], &acres);
        maximize sum(objective(future[k]) for k in 0..weather.len()) / weather.len()
            - sum(CROPS[c].sowing * acres[c] for c in 0..CROPS.len());
        land: sum(acres[_]) <= 500;
    }
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let mut farm = Farm::build(&WEATHER);
    let hedged = farm.solve()?;
    for (c, crop) in CROPS.iter().enumerate() {
        let sales = [0, 1, 2].map(|k| hedged.future[k].sell[c]);
        println!("{:6} {:4.0} acres, and by the weather {sales:4.0?} tons sold", crop.name, hedged.acres[c]);
    }

    // Sow for the usual weather, and then meet all three.
    let usual = Farm::build(&[1.0]).solve()?;
    (0..CROPS.len()).for_each(|c| farm.fix(farm.acres[c], usual.acres[c]));
    let naive = farm.solve()?.objective();

    let foreseen = WEATHER.iter().map(|&weather| Ok(Farm::build(&[weather]).solve()?.objective()));
    let foreseen = foreseen.sum::<Result<f64, orthant::Error>>()? / WEATHER.len() as f64;

    println!("expected profit {:.0}", hedged.objective());
    println!("planning for every weather gains {:.0}", hedged.objective() - naive);
    println!("a perfect forecast would gain {:.0} more", foreseen - hedged.objective());
    // The published values.
    assert_eq!([hedged.objective(), naive, foreseen].map(f64::round), [108_390.0, 107_240.0, 115_406.0]);
    Ok(())
}

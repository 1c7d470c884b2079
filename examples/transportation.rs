//! Shipping from plants to markets. It is plain algebra; the network backend is found without being asked for.

use std::collections::BTreeMap;

use orthant::prelude::*;

pub(crate) fn main() -> Result<(), orthant::Error> {
    let supply = BTreeMap::from([("Leeds", 60.0), ("Bristol", 45.0), ("Dundee", 30.0)]);
    let demand = BTreeMap::from([("York", 35.0), ("Bath", 40.0), ("Perth", 20.0), ("Derby", 30.0)]);
    let cost = BTreeMap::from([
        (("Leeds", "York"), 2.0),
        (("Leeds", "Perth"), 11.0),
        (("Leeds", "Derby"), 5.0),
        (("Bristol", "Bath"), 1.0),
        (("Bristol", "Derby"), 7.0),
        (("Dundee", "Perth"), 2.0),
        (("Dundee", "York"), 10.0),
    ]);
    let best = model! {
        var ship[(plant, market) in cost.keys()] >= 0;
        minimize sum(price * ship[plant, market] for ((plant, market), price) in &cost);
        stock[plant in supply.keys()]: sum(ship[plant, _]) <= supply[plant];
        orders[market in demand.keys()]: sum(ship[_, market]) >= demand[market];
    }
    .solve()?;
    println!("{best}");
    assert_eq!(best.method(), Method::Network);

    // Prices at which no route is worth using more, and which add up to the cost, prove the plan optimal.
    let at_plant = |plant: &str| best.stock[plant].dual().expect("a network has duals");
    let at_market = |market: &str| best.orders[market].dual().expect("a network has duals");
    assert!(cost.iter().all(|((plant, market), price)| at_plant(plant) + at_market(market) <= *price));
    let worth = supply
        .iter()
        .map(|(p, amount)| amount * at_plant(p))
        .chain(demand.iter().map(|(m, amount)| amount * at_market(m)));
    assert_eq!(worth.sum::<f64>(), best.objective());
    Ok(())
}

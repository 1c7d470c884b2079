//! A plan that cannot be met, and the few constraints that are to blame.

use orthant::prelude::*;

pub(crate) fn main() -> Result<(), orthant::Error> {
    // Each product with its oven hours, its packing hours and the number ordered.
    let products = [("bread", 0.25, 0.05, 120.0), ("cake", 0.5, 0.2, 50.0), ("salad", 0.0, 0.1, 80.0)];
    let mut week = model! {
        var make[(name, _, _, _) in products] >= 0;
        maximize sum(make[_]);
        oven: sum(baking * make[name] for (name, baking, _, _) in products) <= 48;
        packing: sum(wrapping * make[name] for (name, _, wrapping, _) in products) <= 40;
        for (name, _, _, ordered) in products {
            make[name] >= ordered;
        }
    };
    assert!(matches!(week.solve(), Err(orthant::Error::Infeasible(_))));
    let conflict = week.explain_infeasibility()?.to_string();
    println!("{conflict}");
    assert!(conflict.contains("oven") && !conflict.contains("packing") && !conflict.contains("salad"));

    let hours_needed: f64 = products.iter().map(|(_, baking, _, ordered)| baking * ordered).sum();
    week.set_rhs(week.oven, hours_needed);
    println!("With {hours_needed} oven hours:\n{}", week.solve()?);
    Ok(())
}

//! The knapsack, as a model with a type name, and its three best packings.

use orthant::prelude::*;

model! {
    /// Which items to take.
    pub model Knapsack(weight: &[u32], value: &[u32], room: u32) {
        var take[i in 0..weight.len()]: binary;
        maximize sum(value[i] * take[i] for i in 0..value.len());
        fits: sum(weight[i] * take[i] for i in 0..weight.len()) <= room;
    }
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let (weight, value, room) = ([12, 7, 19, 23, 9, 15, 31, 5, 17, 11], [41, 22, 70, 79, 35, 48, 112, 14, 63, 37], 64);
    let best: Vec<Solution<Knapsack>> = Knapsack::build(&weight, &value, room).search().best(3, &Options::default())?;
    for packing in &best {
        let items: Vec<_> = packing.take.iter().filter(|item| item.1).map(|item| item.0).collect();
        println!("{items:?} is worth {} and leaves room for {}", packing.objective(), packing.fits.slack());
    }

    let total = |amounts: &[u32], subset: u32| (0..amounts.len()).map(|i| amounts[i] * (subset >> i & 1)).sum::<u32>();
    let fitting = (0..1 << weight.len()).filter(|&subset| total(&weight, subset) <= room);
    let mut all: Vec<f64> = fitting.map(|subset| total(&value, subset).into()).collect();
    all.sort_by(|a, b| b.total_cmp(a));
    assert_eq!(best.iter().map(Solution::objective).collect::<Vec<_>>(), all[..3]);
    Ok(())
}

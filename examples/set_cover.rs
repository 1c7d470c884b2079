//! Set covering, solved exactly beside the greedy rule and LP rounding. Reads an OR-Library `scp` file.

pub(crate) mod common;

use common::words::Words;
use common::{Arguments, Outcome};
use orthant::prelude::*;

/// Buys, again and again, the set with the lowest cost for each row that it newly covers.
fn greedy(cost: &[f64], rows: &[Vec<usize>]) -> Vec<bool> {
    let mut bought = vec![false; cost.len()];
    loop {
        let mut news = vec![0.0; cost.len()];
        rows.iter().filter(|sets| !sets.iter().any(|&s| bought[s])).flatten().for_each(|&s| news[s] += 1.0);
        let useful = (0..cost.len()).filter(|&s| news[s] > 0.0);
        let Some(set) = useful.min_by(|&a, &b| (cost[a] / news[a]).total_cmp(&(cost[b] / news[b]))) else {
            return bought;
        };
        bought[set] = true;
    }
}

pub(crate) fn run(arguments: Arguments) -> Outcome<f64> {
    arguments.refuse_svg()?;
    let mut words = Words::read(arguments.file.as_deref(), include_str!("data/cover.txt"))?;
    let (m, n) = (words.count("the number of rows")?, words.count("the number of columns")?);
    let cost = words.list(n, |w| w.amount("a cost"))?;
    let rows = words
        .list(m, |w| w.count("a row's length").and_then(|length| w.list(length, |w| w.index("a column", 1, n))))?;
    words.finish()?;

    let exact = model! {
        var buy[s in 0..n]: binary;
        minimize sum(cost[s] * buy[s] for s in 0..n);
        covered[i in 0..m]: sum(buy[s] for &s in &rows[i]) >= 1;
    }
    .solve_with(&arguments.options)?;
    let relaxed = model! {
        var buy[s in 0..n] >= 0;
        minimize sum(cost[s] * buy[s] for s in 0..n);
        covered[i in 0..m]: sum(buy[s] for &s in &rows[i]) >= 1;
    }
    .solve()?;

    // Each row's sets sum to 1, so one of them holds at least an equal share of the longest row.
    let share = 1.0 / rows.iter().map(Vec::len).max().unwrap_or(1) as f64 - 1e-9;
    let rounded = relaxed.buy.iter().map(|(_, part)| part >= share).collect();
    println!("LP bound    {:.2}", relaxed.objective());
    for (name, bought) in [
        ("exact", exact.buy.iter().map(|set| set.1).collect()),
        ("greedy", greedy(&cost, &rows)),
        ("LP rounding", rounded),
    ] {
        let total: f64 = (0..n).filter(|&s| bought[s]).map(|s| cost[s]).sum();
        println!("{name:11} {total}");
        assert!(rows.iter().all(|sets| sets.iter().any(|&s| bought[s])) && total >= exact.bound() * (1.0 - 1e-9));
    }
    Ok(exact.objective())
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}

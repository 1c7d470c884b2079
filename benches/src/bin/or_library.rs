//! OR-Library job shops and warehouse locations written in `model!`, beside HiGHS on the same models as MPS.
//!
//! The argument is the folder of the set `orlib`. Both sides stop at the default gap of 1e-4. Our time
//! includes building and lowering; HiGHS's leaves out reading. Needs highspy in `python3` or in `PYTHON`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Instant;

use orthant::Fields;
use orthant::prelude::*;
use orthant_benches::{geometric_mean, peers};

type Outcome<T> = Result<T, Box<dyn Error>>;

model! {
    model Shop(machines: usize, steps: &[f64]) {
        let n = steps.len() / 2;
        let (machine, time) = (|a: usize| steps[2 * a], |a: usize| steps[2 * a + 1]);
        var start[a in 0..n] >= 0;
        var makespan <= sum(time(a) for a in 0..n);
        minimize makespan;
        for a in 0..n {
            if (a + 1) % machines == 0 { start[a] + time(a) <= makespan; } else { start[a] + time(a) <= start[a + 1]; }
            for b in 0..a if machine(a) == machine(b) {
                either { start[a] + time(a) <= start[b]; } or { start[b] + time(b) <= start[a]; };
            }
        }
    }
}

model! {
    model Location(sites: &[&[f64]], towns: &[&[f64]]) {
        let (m, n) = (sites.len(), towns.len());
        var open[s in 0..m]: binary;
        var serve[s in 0..m, t in 0..n] >= 0;
        minimize sum(sites[s][1] * open[s] + sum(towns[t][s + 1] * serve[s, t] for t in 0..n) for s in 0..m);
        demand[t in 0..n]: sum(serve[_, t]) == 1;
        capacity[s in 0..m]: sum(towns[t][0] * serve[s, t] for t in 0..n) <= sites[s][0] * open[s];
        only_if_open[s in 0..m, t in 0..n]: serve[s, t] <= open[s];
    }
}

fn shop(numbers: &[f64]) -> Model<Shop> {
    Shop::build(numbers[1] as usize, &numbers[2..])
}

fn location(numbers: &[f64]) -> Model<Location> {
    let m = numbers[0] as usize;
    let (sites, towns) = numbers[2..].split_at(2 * m);
    Location::build(&sites.chunks(2).collect::<Vec<_>>(), &towns.chunks(m + 1).collect::<Vec<_>>())
}

/// The words of each line that is not a comment.
fn lines(text: &str) -> impl Iterator<Item = std::str::SplitWhitespace<'_>> {
    text.lines().filter(|line| !line.starts_with('#')).map(str::split_whitespace)
}

fn compare<T: Fields>(folder: &Path, kind: &str, build: fn(&[f64]) -> Model<T>) -> Outcome<()> {
    let scratch = tempfile::tempdir()?;
    let (mps, mut ours, mut theirs) = (scratch.path().join("model.mps"), Vec::new(), Vec::new());
    for entry in lines(include_str!("../../sets/orlib.tsv")).map(Vec::from_iter) {
        let [file, optimum, ..] = entry[..] else { continue };
        let Some(name) = file.strip_prefix(kind).and_then(|rest| rest.strip_suffix(".txt")) else { continue };
        let (path, published) = (folder.join(format!("{file}.gz")), optimum.parse::<f64>()?);
        if !path.exists() {
            println!("{name:7} is left out: there is no {}", path.display());
            continue;
        }
        let text = orthant::io::read_text(path)?;
        let numbers = lines(&text).flatten().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let start = Instant::now();
        let model = build(&numbers);
        let objective = model.solve()?.objective();
        let seconds = start.elapsed().as_secs_f64();
        model.write(&mps)?;
        let highs = peers::highs(&mps, 60.0)?;
        let differs = |other: f64| (other - objective).abs() > 1e-4 * objective;
        if let Some(other) = highs.optimum.filter(|&other| differs(other)) {
            return Err(format!("{name}: we find {objective} and HiGHS {other}").into());
        }
        let note = if differs(published) { format!("   NOT the published {published}") } else { String::new() };
        println!("{name:7} {objective:12.3}   orthant {seconds:.4} s   HiGHS {:.4} s{note}", highs.seconds);
        ours.push(seconds);
        theirs.push(highs.seconds);
    }
    let (ours, theirs) = (geometric_mean(&ours), geometric_mean(&theirs));
    println!("geometric mean: orthant {ours:.4} s, HiGHS {theirs:.4} s, ratio {:.2}", ours / theirs);
    Ok(())
}

fn main() -> Outcome<()> {
    let folder = PathBuf::from(std::env::args().nth(1).ok_or("usage: or_library FOLDER")?);
    compare(&folder, "jobshop/", shop)?;
    compare(&folder, "cap/", location)
}

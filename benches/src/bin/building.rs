//! Time and peak memory to build a model, beside good_lp and vectors filled by hand.
//!
//! `building [SIDE]` builds a p-median model of `SIDE` × `SIDE` (1,000 by default) in each of the three ways, each in a
//! process of its own. `building growth` times that model, a flow model over string keys, a model of many parts and a
//! sum made with `+=`, each at two sizes a factor of ten apart.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use good_lp::{Expression, ProblemVariables, constraint, variable};
use orthant::{Expr, model};

const RUNS: usize = 5;

fn distance(i: usize, j: usize) -> f64 {
    ((i * 31 + j * 17) % 97 + 1) as f64
}

/// Stops the clock, while what was built is still alive.
fn seconds<T>(build: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let built = black_box(build());
    let elapsed = start.elapsed();
    std::mem::forget(built);
    elapsed.as_secs_f64()
}

fn p_median(n: usize) -> f64 {
    seconds(|| {
        let m = model! {
            var open[j in 0..n]: binary;
            var serve[i in 0..n, j in 0..n] >= 0;
            minimize sum(distance(i, j) * serve[i, j] for i in 0..n, j in 0..n);
            served[i in 0..n]: sum(serve[i, _]) == 1;
            only_if_open[i in 0..n, j in 0..n]: serve[i, j] <= open[j];
            count: sum(open[_]) == n / 10;
        };
        let problem = m.problem().expect("the data are sound");
        assert_eq!(problem.matrix().num_entries(), 3 * n * n + n);
        (m, problem)
    })
}

/// Stops before any solver's own structures are filled, which favours good_lp.
fn p_median_in_good_lp(n: usize) -> f64 {
    seconds(|| {
        let mut variables = ProblemVariables::new();
        let open = variables.add_vector(variable().binary(), n);
        let serve = variables.add_vector(variable().min(0), n * n);
        let cost: Expression = (0..n * n).map(|k| distance(k / n, k % n) * serve[k]).sum();
        let mut rows: Vec<_> = serve.chunks(n).map(|row| row.iter().sum::<Expression>().eq(1)).collect();
        rows.extend((0..n * n).map(|k| constraint!(serve[k] <= open[k % n])));
        rows.push(open.iter().sum::<Expression>().eq(n as f64 / 10.0));
        (variables.minimise(cost), rows)
    })
}

fn p_median_by_hand(n: usize) -> f64 {
    seconds(|| {
        let (mut cost, mut lower, mut upper, mut integer) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut column = |c: f64, most: f64, whole: bool| {
            cost.push(c);
            lower.push(0.0);
            upper.push(most);
            integer.push(whole);
        };
        (0..n).for_each(|_| column(0.0, 1.0, true));
        (0..n).for_each(|i| (0..n).for_each(|j| column(distance(i, j), f64::INFINITY, false)));

        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        let (mut row_lower, mut row_upper) = (Vec::new(), Vec::new());
        macro_rules! row {
            ($terms:expr, $lower:expr, $upper:expr) => {{
                for (column, value) in $terms {
                    indices.push(column as u32);
                    values.push(value);
                }
                starts.push(indices.len());
                row_lower.push($lower);
                row_upper.push($upper);
            }};
        }
        (0..n).for_each(|i| row!((0..n).map(|j| (n + i * n + j, 1.0)), 1.0, 1.0));
        (0..n).for_each(|i| (0..n).for_each(|j| row!([(j, -1.0), (n + i * n + j, 1.0)], f64::NEG_INFINITY, 0.0)));
        row!((0..n).map(|j| (j, 1.0)), n as f64 / 10.0, n as f64 / 10.0);
        (cost, lower, upper, integer, starts, indices, values, row_lower, row_upper)
    })
}

/// A network with five arcs out of each of `n` named nodes.
fn flow(n: usize) -> f64 {
    let nodes: Vec<_> = (0..n).map(|v| format!("node {v}")).collect();
    let arcs: Vec<_> =
        (0..5 * n).map(|k| (&*nodes[k / 5], &*nodes[(k / 5 + 3usize.pow(k as u32 % 5 * 2)) % n])).collect();
    seconds(|| {
        let m = model! {
            var flow[(u, v) in &arcs] >= 0;
            minimize sum(u.len() * flow[u, v] for (u, v) in &arcs);
            balance[v in &nodes]: sum(flow[v, _]) - sum(flow[_, v]) == 0;
        };
        let problem = m.problem().expect("the data are sound");
        assert_eq!(problem.matrix().num_entries(), 10 * n);
        (m, problem)
    })
}

model! {
    model Battery(size: f64, hours: usize) {
        var flow[t in 0..hours] >= -size, <= size;
        var level[t in 0..hours] >= 0, <= 4.0 * size;
        minimize sum(level[_]);
        carry[t in 0..hours]: level[t] == (if t == 0 { 0 } else { level[t - 1] }) + flow[t];
    }
}

/// A day of `n` batteries, each a part.
fn parts(n: usize) -> f64 {
    let hours = 24;
    seconds(|| {
        let m = model! {
            part store[b in 0..n] = Battery(distance(b, 0), hours);
            minimize sum(objective(store[b]) for b in 0..n);
            balance[t in 0..hours]: sum(store[b].flow[t] for b in 0..n) == 1;
        };
        let problem = m.problem().expect("the data are sound");
        assert_eq!(problem.matrix().num_entries(), (4 * hours - 1) * n);
        (m, problem)
    })
}

/// An objective of `n` terms, added one by one outside any macro.
fn running_sum(n: usize) -> f64 {
    seconds(|| {
        let (mut m, mut total) = (model! { var x[j in 0..n] >= 0; sum(x[_]) >= 1; }, Expr::default());
        for j in 0..n {
            total += m.x[j] * distance(0, j);
        }
        m.minimize(total);
        let problem = m.problem().expect("the data are sound");
        assert_eq!(problem.cost()[n - 1], distance(0, n - 1));
        (m, problem)
    })
}

/// For each case and size, the least time of several fresh processes, and their peak memory in MB where the system
/// tells it. The cases take turns, so that a slow spell of the machine touches them alike.
fn measure<const N: usize>(cases: [(&str, usize); N]) -> [(f64, f64); N] {
    let mut best = [(f64::INFINITY, f64::NAN); N];
    for _ in 0..RUNS {
        for ((case, size), best) in cases.iter().zip(&mut best) {
            let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
            let output = child.args(["--case", case, &size.to_string()]).output().expect("the benchmark runs itself");
            let text = String::from_utf8_lossy(&output.stdout);
            let (time, memory) = text.trim().split_once(' ').unwrap_or_else(|| panic!("{case} failed: {output:?}"));
            *best = (best.0.min(time.parse().expect("a time")), memory.parse().expect("a size"));
        }
    }
    best
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let size = |text: &str| text.parse::<usize>().expect("usage: building [SIDE | growth]");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--case", case, n] => {
            let build = match case {
                "good_lp" => p_median_in_good_lp,
                "vectors" => p_median_by_hand,
                "flow" => flow,
                "parts" => parts,
                "+=" => running_sum,
                _ => p_median,
            };
            println!("{} {}", build(size(n)), peak_megabytes().unwrap_or(f64::NAN));
        }
        ["growth"] => {
            for (case, small, large) in [
                ("p-median", 1000, 3162),
                ("flow", 20_000, 200_000),
                ("flow", 200_000, 2_000_000),
                ("parts", 1000, 10_000),
                ("+=", 100_000, 1_000_000),
            ] {
                let [a, b] = measure([(case, small), (case, large)]);
                println!(
                    "{case:9} {small:6} {:.3} s -> {:.3} s ({:.1}x)   {:.0} MB -> {:.0} MB",
                    a.0,
                    b.0,
                    b.0 / a.0,
                    a.1,
                    b.1
                );
            }
        }
        ref rest => {
            let side = rest.first().map_or(1000, |side| size(side));
            let cases = ["orthant", "good_lp", "vectors"];
            let results = measure(cases.map(|case| (case, side)));
            for (case, (time, memory)) in cases.into_iter().zip(results) {
                println!("{case:8} {time:.3} s {memory:5.0} MB   orthant takes {:.3}x", results[0].0 / time);
            }
        }
    }
}

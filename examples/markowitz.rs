//! Markowitz's efficient frontier: the best return under each cap on risk, with any number of holdings and with at
//! most two. `--svg FILE` draws it.

pub(crate) mod common;

use common::draw::{BLUE, Canvas, FAINT, INK, ticks};
use common::{Arguments, Outcome};
use orthant::prelude::*;

/// Name, mean return, exposure to the market and own risk, in per cent.
const ASSETS: [(&str, f64, f64, f64); 5] = [
    ("bonds", 3.0, 1.0, 4.0),
    ("utilities", 5.0, 6.0, 7.0),
    ("property", 6.5, 9.0, 9.0),
    ("industry", 8.0, 14.0, 8.0),
    ("biotech", 11.0, 17.0, 18.0),
];
const N: usize = ASSETS.len();

fn covariance(i: usize, j: usize) -> f64 {
    ASSETS[i].2 * ASSETS[j].2 + if i == j { ASSETS[i].3.powi(2) } else { 0.0 }
}

model! {
    model Portfolio(covariance: &[[f64; N]; N], holdings: usize) {
        var share[i in 0..N] >= 0;
        var held[i in 0..N if holdings < N]: binary;
        maximize sum(ASSETS[i].1 * share[i] for i in 0..N);
        budget: sum(share[_]) == 1;
        risk: quadratic(share[_], covariance) <= 0;
        if holdings < N {
            for i in 0..N { !held[i] => share[i] == 0; }
            sum(held[_]) <= holdings;
        }
    }
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    if arguments.file.is_some() {
        return Err("this example reads no file".into());
    }
    let matrix = std::array::from_fn(|i| std::array::from_fn(|j| covariance(i, j)));
    let (mut free, mut few) = (Portfolio::build(&matrix, N), Portfolio::build(&matrix, 2));

    let mut frontier = Vec::new();
    for cap in [4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 12.0, 14.0, 15.0, 16.0, 18.0, 21.0, 24.0] {
        free.set_rhs(free.risk, cap * cap);
        few.set_rhs(few.risk, cap * cap);
        let (any, two) = (free.solve_with(&arguments.options)?, few.solve_with(&arguments.options)?);
        let shares: Vec<f64> = any.share.values().collect();
        println!(
            "risk {cap:4.1}: return {:5.2} with {shares:.2?}, or {:5.2} with two",
            any.objective(),
            two.objective()
        );
        frontier.push((cap, any.objective(), two.objective()));

        // At the optimum no asset earns more at the margin than its risk and its budget cost.
        let (budget, price) = any.budget.dual().zip(any.risk.dual()).ok_or("a convex model has duals")?;
        for i in 0..N {
            let excess = ASSETS[i].1 - budget - price * (0..N).map(|j| 2.0 * matrix[i][j] * shares[j]).sum::<f64>();
            assert!(excess < 1e-3 && (excess * shares[i]).abs() < 1e-3);
        }
        assert!(two.status() != Status::Optimal || (two.objective() - best_pair(cap)).abs() < 1e-5);
    }
    arguments.svg.map_or(Ok(()), |path| draw(&frontier).save(&path))
}

/// The best return of two assets. The later one earns more, so its share is the larger root of a quadratic equation.
fn best_pair(cap: f64) -> f64 {
    let pair = |i: usize, j: usize| {
        let (a, b) =
            (covariance(i, i) - 2.0 * covariance(i, j) + covariance(j, j), covariance(i, i) - covariance(i, j));
        let reach = (b * b - a * (covariance(i, i) - cap * cap)).sqrt();
        let (least, most) = ((b - reach) / a, (b + reach) / a);
        (least <= 1.0 && most >= 0.0).then(|| ASSETS[i].1 + most.min(1.0) * (ASSETS[j].1 - ASSETS[i].1))
    };
    (0..N).flat_map(|j| (0..j).filter_map(move |i| pair(i, j))).fold(0.0, f64::max)
}

fn draw(frontier: &[(f64, f64, f64)]) -> Canvas {
    let (most_risk, most_return) = (28.0, 12.0);
    let at = |risk: f64, mean: f64| (60.0 + 620.0 * risk / most_risk, 420.0 - 360.0 * mean / most_return);
    let mut canvas =
        Canvas::new(720.0, 470.0, "Return against risk, in per cent: any holdings (blue) and at most two (orange)");
    for risk in ticks(most_risk) {
        canvas.line(at(risk, 0.0), at(risk, most_return), FAINT, 1.0);
        canvas.label(at(risk, -0.5), "middle", risk);
    }
    for mean in ticks(most_return) {
        canvas.line(at(0.0, mean), at(most_risk, mean), FAINT, 1.0);
        canvas.label(at(-0.4, mean), "end", mean);
    }
    for pair in frontier.windows(2) {
        canvas.line(at(pair[0].0, pair[0].2), at(pair[1].0, pair[1].2), "#e69f00", 2.0);
        canvas.line(at(pair[0].0, pair[0].1), at(pair[1].0, pair[1].1), BLUE, 2.0);
    }
    for (i, (name, mean, ..)) in ASSETS.into_iter().enumerate() {
        canvas.dot(at(covariance(i, i).sqrt(), mean), 3.5, INK);
        canvas.label(at(covariance(i, i).sqrt() + 0.3, mean - 0.3), "start", name);
    }
    canvas
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}

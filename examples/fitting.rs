//! A line fitted by least absolute deviations, which shrugs off an outlier, and by least greatest deviation.

use orthant::prelude::*;

const POINTS: [(f64, f64); 8] =
    [(0.0, 1.1), (1.0, 2.9), (2.0, 5.2), (3.0, 6.8), (4.0, 19.0), (5.0, 11.1), (6.0, 12.7), (7.0, 15.2)];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let l1 = model! {
        var slope;
        var level;
        minimize sum(abs(slope * x + level - y) for (x, y) in POINTS);
    }
    .solve()?;
    let l_infinity = model! {
        var slope;
        var level;
        minimize max(abs(slope * x + level - y) for (x, y) in POINTS);
    }
    .solve()?;
    println!("L1: y = {:.3} x + {:.3}, total deviation {:.3}", l1.slope, l1.level, l1.objective());
    println!(
        "L∞: y = {:.3} x + {:.3}, greatest deviation {:.3}",
        l_infinity.slope,
        l_infinity.level,
        l_infinity.objective()
    );

    // Some best L1 line passes through two of the points, and some best L∞ line is parallel to such a line.
    let (mut least_total, mut least_greatest) = (f64::INFINITY, f64::INFINITY);
    for (a, b) in POINTS.iter().flat_map(|a| POINTS.iter().filter(move |b| a.0 < b.0).map(move |b| (a, b))) {
        let mut misses = POINTS.map(|(x, y)| a.1 + (x - a.0) * (b.1 - a.1) / (b.0 - a.0) - y);
        misses.sort_by(f64::total_cmp);
        least_total = least_total.min(misses.iter().map(|miss| miss.abs()).sum());
        least_greatest = least_greatest.min((misses[POINTS.len() - 1] - misses[0]) / 2.0);
    }
    assert!((l1.objective() - least_total).abs() < 1e-9 && (l_infinity.objective() - least_greatest).abs() < 1e-9);
    Ok(())
}

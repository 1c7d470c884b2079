//! A smooth convex objective by successive quadratic models: the most even die that has a given mean.

use orthant::prelude::*;

const MEAN: f64 = 4.5;

pub(crate) fn main() -> Result<(), orthant::Error> {
    let faces = 0..6;
    let mut now = vec![1.0_f64 / 6.0; 6];
    for round in 1..=30 {
        // Σ p ln p to second order around `now`, trusted while no probability halves.
        let step = model! {
            var p[f in faces] >= now[f] / 2.0;
            minimize sum(now[f].ln() * p[f] + 0.5 / now[f] * p[f] * p[f] for f in faces);
            sum(p[_]) == 1;
            sum((f + 1) * p[f] for f in faces) == MEAN;
        }
        .solve()?;
        let moved = faces.clone().map(|f| (step.p[f] - now[f]).abs()).fold(0.0, f64::max);
        now = step.p.iter().map(|member| member.1).collect();
        println!("round {round}: {now:.6?}");
        if moved < 1e-7 {
            break;
        }
    }

    // The greatest entropy for a given mean belongs to a geometric progression.
    assert!(now.windows(3).all(|p| (p[0] * p[2] / (p[1] * p[1]) - 1.0).abs() < 1e-5));
    Ok(())
}

//! The least violation, against enumeration.

use orthant::Error;
use orthant::prelude::*;

use crate::{close, seeds};

#[test]
fn a_repair_is_the_cheapest_and_then_the_best() -> Result<(), Error> {
    let mut costly = 0;
    for seed in seeds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let c = [0; 8].map(|_| f64::from(rng.i32(0..=7)));
        let m = model! {
            var x[j in 0..3]: integer >= 0, <= 3;
            maximize x[0] + 4 * x[1] - 16 * x[2];
            total: sum(x[_]) == c[0] + 0.5 * (seed % 2);
            range: c[1] <= 2 * x[0] - x[1] <= c[1] + 1;
            chain: x[2] <= c[2] - x[0] <= x[1];
            far: abs(x[0] - x[2]) >= c[3];
            choice: either { x[0] >= c[4]; } or { x[1] + x[2] >= c[5]; };
            logic: x[0] >= 1 && x[1] <= 2 => x[2] == c[6];
            distinct: all_different(x[_]);
            listed: table([x[0], x[1]], &[[1, 1], [c[7] as i64, 2]]);
        };
        let amounts = |x: [f64; 3]| {
            let (over, unless) = (|excess: f64| excess.max(0.0), |holds: bool| f64::from(!holds));
            [
                (x[0] + x[1] + x[2] - c[0] - 0.5 * (seed % 2) as f64).abs(),
                over(c[1] - 2.0 * x[0] + x[1]) + over(2.0 * x[0] - x[1] - c[1] - 1.0),
                over(x[2] - c[2] + x[0]) + over(c[2] - x[0] - x[1]),
                over(c[3] - (x[0] - x[2]).abs()),
                unless(x[0] >= c[4] || x[1] + x[2] >= c[5]),
                unless(x[0] < 1.0 || x[1] > 2.0 || x[2] == c[6]),
                unless(x[0] != x[1] && x[0] != x[2] && x[1] != x[2]),
                unless(x[..2] == [1.0, 1.0] || x[..2] == [c[7], 2.0]),
            ]
        };
        let handles = [m.total, m.range, m.chain, m.far, m.choice, m.logic, m.distinct, m.listed];
        let names = ["total", "range", "chain", "far", "choice", "logic", "distinct", "listed"];
        let only = seed % 3 > 0;
        let weights = [0; 8].map(|_| if only { (rng.u8(..6) > 0).then(|| f64::from(rng.u8(..5))) } else { Some(1.0) });
        let rate = |x: [f64; 3]| {
            let each = amounts(x)
                .into_iter()
                .zip(weights)
                .map(|(amount, weight)| if amount == 0.0 { Some(0.0) } else { Some(weight? * amount) });
            Some((each.sum::<Option<f64>>()?, -(x[0] + 4.0 * x[1] - 16.0 * x[2])))
        };
        let best = (0..64)
            .filter_map(|k| rate([k % 4, k / 4 % 4, k / 16].map(f64::from)))
            .min_by(|a, b| a.partial_cmp(b).unwrap());

        let options = Options::default().gap(0.0);
        let listed = handles.into_iter().zip(weights).filter_map(|(handle, weight)| Some((handle, weight?)));
        match (if only { m.repair_only(listed, &options) } else { m.repair(&options) }, best) {
            (Ok(fix), Some((cost, loss))) => {
                close(fix.cost(), cost);
                close(fix.solution().objective(), -loss);
                let found: Vec<_> = fix.broken().iter().map(|broken| (broken.name(), broken.amount())).collect();
                let expected = names.into_iter().zip(amounts([0, 1, 2].map(|j| fix.solution().x[j] as f64)));
                assert_eq!(found, expected.filter(|each| each.1 > 0.0).collect::<Vec<_>>(), "seed {seed}");
                costly += usize::from(cost > 0.0);
            }
            (Err(Error::Infeasible(_)), None) => {}
            (found, best) => panic!("seed {seed}: {found:?} for {best:?}"),
        }
    }
    assert!(costly > 20);
    Ok(())
}

#[test]
fn a_repair_names_what_gives_and_keeps_bounds() -> Result<(), Error> {
    let (mut m, options) = (model! { var x >= 0, <= 4; var y >= 0; minimize y; low: x + y >= 2; }, Options::default());
    assert_eq!(m.repair(&options)?.to_string(), "no constraint needs to give");
    let (ramp, line) = (m.add_named("ramp[3]", constraint!(m.x >= 6.5)), line!());
    assert!(m.to_string().contains("ramp[3]: x >= 6.5"), "{m}");
    assert_eq!(m.explain_infeasibility()?.members()[0].name(), "ramp[3]");
    let fix = m.repair_only([(ramp, 2.0)], &options)?;
    assert_eq!(fix.to_string(), format!("a repair at cost 5:\n  {}:{line}: `ramp[3]` is missed by 2.5", file!()));
    assert_eq!((fix.solution().x, fix.solution().y, fix.solution().low.dual()), (4.0, 0.0, None));

    assert!(matches!(m.repair_only([(m.low, 1.0)], &options), Err(Error::Infeasible(_))));
    assert!(matches!(m.repair_only([(ramp, -1.0)], &options), Err(Error::Model(_))));
    m.remove(ramp);
    assert!(m.repair(&options)?.broken().is_empty() && !m.to_string().contains("ramp"));
    Ok(())
}

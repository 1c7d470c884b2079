use fastrand::Rng;
use orthant_core::verify;

use super::walk::Walk;
use crate::testing::samples::Sample;

/// Six jobs go to three machines. A continuous column holds each machine's load, and what lies above 10 is paid for.
#[test]
fn it_keeps_equations_and_reaches_the_optimum_of_enumeration() {
    for seed in 0..10 {
        let (mut sample, mut random) = (Sample::default(), Rng::with_seed(seed));
        let sizes: Vec<f64> = (0..6).map(|_| f64::from(random.i32(3..9))).collect();
        let costs: Vec<f64> = (0..18).map(|_| f64::from(random.i32(1..20))).collect();
        costs.iter().for_each(|&cost| _ = sample.column(true, 0.0, 1.0, cost));
        (0..6).for_each(|job| sample.row((0..3).map(|k| (3 * job + k, 1.0)), 1.0, 1.0));
        for k in 0..3 {
            let (usual, over) = (sample.column(false, 0.0, 10.0, 0.0), sample.column(false, 0.0, f64::INFINITY, 4.0));
            let loads = (0..6).map(|job| (3 * job + k, sizes[job as usize]));
            sample.row(loads.chain([(usual, -1.0), (over, -1.0)]), 0.0, 0.0);
        }
        let cost_of = |plan: usize| {
            let machine = |job: usize| plan / 3_usize.pow(job as u32) % 3;
            let over =
                |k: usize| ((0..6).filter(|&job| machine(job) == k).map(|job| sizes[job]).sum::<f64>() - 10.0).max(0.0);
            (0..6).map(|job| costs[3 * job + machine(job)]).sum::<f64>() + 4.0 * (0..3).map(over).sum::<f64>()
        };
        let (problem, optimum) = (sample.problem(), (0..729).map(cost_of).fold(f64::INFINITY, f64::min));

        let bounds = problem.lower().iter().copied().zip(problem.upper().iter().copied()).collect();
        let (mut walk, mut best) = (Walk::new(&problem, bounds, &[0.0; 24]), f64::INFINITY);
        walk.heed_objective(super::EMPHASIS);
        for _ in 0..3000 {
            walk.step(1, &mut random);
            if walk.broken().is_empty() {
                let point = walk.point();
                assert_eq!(verify::point(&problem, &point), Ok(()));
                best = best.min(problem.objective_at(&point));
            }
        }
        assert!(best >= optimum && best <= 1.1 * optimum, "seed {seed}: {best} for {optimum}");
    }
}

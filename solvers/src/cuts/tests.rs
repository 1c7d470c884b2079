//! Each separator, over several rounds, against every feasible point of small random problems.

use fastrand::Rng;

use super::aggregation::Aggregation;
use super::context::Methods;
use super::*;
use crate::simplex::{Limits, LpStatus};
use crate::testing::samples::{Sample, holds};

type Maker = fn(&mut Rng) -> Sample;

const NONE: Methods = Methods { rounding: false, ..Methods::ROUNDING_ONLY };
const GENERAL: [Maker; 4] = [Sample::mixed, Sample::packing, Sample::flow, Sample::lots];

/// Runs rounds of the separators that `choose` leaves on seeded problems, checks each cut against enumeration, and
/// demands `least` cuts.
fn check(makers: &[Maker], least: usize, choose: impl Fn(&mut Vec<Entry>)) {
    let (context, mut count) = (Context::default(), 0);
    for seed in 0..600 {
        if count > 5 * least {
            break;
        }
        let sample = makers[seed % makers.len()](&mut Rng::with_seed(seed as u64));
        let (problem, mut points) = (sample.problem(), None);
        let mut cliques = CliqueTable::new(&problem);
        cliques.probe(&problem, &context);
        let (mut lp, mut added) = (Simplex::new(&problem), Vec::new());
        let mut separator =
            Separation::new(&problem, Parameters { root_work: (1 << 40, 0.0), ..Parameters::default() }, 0);
        choose(&mut separator.entries);
        for _ in 0..5 {
            if lp.solve_dual(Limits::NONE, &context) != LpStatus::Optimal {
                break;
            }
            let (lower, upper) = (problem.lower(), problem.upper());
            let mut round = Round { lp: &mut lp, added: &added, lower, upper, cliques: &cliques, effort: Effort::Root };
            separator.load(&round);
            separator.generate(&mut round, &context);
            let (mut cuts, joint) = (std::mem::take(&mut separator.cx.output.cuts), &mut separator.cx.output.joint);
            let violation = |cut: &Row| cut.activity(&separator.point) - cut.upper;
            cuts.iter().for_each(|cut| assert!(violation(cut) > 0.0, "seed {seed}: {cut:?} keeps the LP's point"));
            assert!(joint.is_empty() || joint.iter().map(violation).sum::<f64>() > 0.0, "seed {seed}");
            cuts.append(joint);
            for cut in &cuts {
                let removed = points.get_or_insert_with(|| sample.points()).iter().find(|p| !holds(cut, p, 1e-9));
                assert_eq!(removed, None, "seed {seed}: {cut:?} removes a feasible point");
            }
            count += cuts.len();
            lp.add_rows(&cuts);
            added.extend(cuts);
        }
    }
    assert!(count >= least, "only {count} cuts");
}

fn check_named(makers: &[Maker], least: usize, name: &str) {
    check(makers, least, |entries| entries.retain(|entry| entry.separator.name() == name));
}

fn check_rows(makers: &[Maker], least: usize, methods: Methods) {
    check(makers, least, |entries| {
        entries.truncate(1);
        entries[0].separator = Box::new(Aggregation::new(methods));
    });
}

#[test]
fn gomory_cuts_are_valid() {
    check_named(&GENERAL, 1000, "Gomory cuts");
}

#[test]
fn roundings_are_valid() {
    check_rows(&GENERAL, 500, Methods::ROUNDING_ONLY);
}

#[test]
fn knapsack_covers_are_valid() {
    check_rows(&[Sample::packing], 200, Methods { covers: true, ..NONE });
}

#[test]
fn mixed_covers_are_valid() {
    check_rows(&[Sample::mixed, Sample::flow], 200, Methods { covers: true, ..NONE });
}

#[test]
fn flow_covers_are_valid() {
    check_rows(&[Sample::mixed, Sample::flow], 30, Methods { flow_covers: true, ..NONE });
}

#[test]
fn zero_half_cuts_are_valid() {
    check_named(&[Sample::mixed, Sample::packing], 100, "zero-half cuts");
}

#[test]
fn clique_cuts_are_valid() {
    check_named(&[Sample::mixed, Sample::packing], 100, "clique cuts");
}

#[test]
fn implied_bound_cuts_are_valid() {
    check_named(&GENERAL, 100, "implied bound cuts");
}

#[test]
fn disjunctive_cuts_are_valid() {
    check_named(&[Sample::either], 200, "disjunctive cuts");
}

#[test]
fn sequencing_cuts_are_valid() {
    check_named(&[Sample::jobs], 100, "sequencing cuts");
}

#[test]
fn bin_cuts_are_valid() {
    let bins = |random: &mut Rng| {
        let (mut sample, capacity) = (Sample::default(), f64::from(random.i32(7..12)));
        let weights = [2..4, 4..7].map(|range| f64::from(random.i32(range)));
        for _ in 0..3 {
            // Each bin counts its items from other bounds and in another direction.
            let (origin, sign) = (f64::from(random.i32(-2..3)), if random.bool() { 1.0 } else { -1.0 });
            let (lower, upper) = (origin + f64::min(0.0, 2.0 * sign), origin + f64::max(0.0, 2.0 * sign));
            let terms = weights
                .map(|weight| (sample.column(true, lower, upper, -sign * (weight + random.f64())), sign * weight));
            sample.row(terms, f64::NEG_INFINITY, capacity + origin * (terms[0].1 + terms[1].1));
        }
        sample
    };
    check_named(&[bins], 50, "bin cuts");
}

#[test]
fn all_separators_together_are_valid() {
    check(&[Sample::mixed, Sample::mixed, Sample::either], 1000, |_| {});
}

#[test]
fn the_pool_returns_the_deepest_of_parallel_cuts_and_forgets_idle_ones() {
    let mut sample = Sample::default();
    let columns = [0, 1].map(|_| sample.column(true, 0.0, 9.0, -1.0));
    let (problem, context) = (sample.problem(), Context::default());
    let cut = |x: f64, y: f64, upper| Row {
        terms: columns.into_iter().zip([x, y]).collect(),
        lower: f64::NEG_INFINITY,
        upper,
    };
    let (mut separator, cliques) = (Separation::new(&problem, Parameters::default(), 0), CliqueTable::new(&problem));
    [cut(1.0, 1.0, 12.0), cut(2.0, 2.0, 20.0), cut(1.0, 1.01, 15.0), cut(1.0, -2.0, -10.0), cut(-1.0, 1.0, 3.0)]
        .into_iter()
        .for_each(|row| separator.remember(row));
    let mut scan = |most: f64| {
        let mut lp = Simplex::new(&problem);
        lp.set_bounds(0, 0.0, most);
        lp.set_bounds(1, 0.0, 6.0f64.max(most));
        lp.solve_dual(Limits::NONE, &context);
        let (lower, upper) = (problem.lower(), problem.upper());
        separator.separate(
            Round { lp: &mut lp, added: &[], lower, upper, cliques: &cliques, effort: Effort::Pool },
            &context,
        )
    };
    assert_eq!(scan(9.0), [cut(2.0, 2.0, 20.0), cut(1.0, -2.0, -10.0)]);
    (0..1000).for_each(|_| assert_eq!(scan(1.0), [cut(-1.0, 1.0, 3.0)]));
    assert_eq!(scan(9.0), []);
}

#[test]
fn a_cut_is_refused_rather_than_stripped_of_a_term_that_no_bound_covers() {
    let mut sample = Sample::default();
    let [x, y] = [0, 1].map(|_| sample.column(false, 0.0, f64::INFINITY, 0.0));
    let problem = sample.problem();
    let SeparationContext { mut lp, mut output, .. } = SeparationContext::new(&problem, 0);
    lp.set_columns(&[5.0, 0.0], problem.lower(), problem.upper());
    output.longest = 2;
    let coefficients = [-1.0, 1e-9, -1e-9, f64::NEG_INFINITY, f64::NAN];
    assert_eq!(
        coefficients.map(|value| output.offer([(x, 1.0), (y, value)], 1.0, &lp)),
        [true, true, false, false, false]
    );
}

#[test]
fn common_measures_are_exact() {
    let measure = |values: &[f64]| common_measure(values.iter().copied());
    assert_eq!(measure(&[12.0, -18.0, 30.0]), Some(6.0));
    assert_eq!(measure(&[0.75, -1.25, 2.0]), Some(0.25));
    assert_eq!(measure(&[1.0, 2.000_000_1]), None);
    assert_eq!(measure(&[1.0, std::f64::consts::PI]), None);
}

//! The engine against exact arithmetic: cold, under Bland's rule, and through every kind of edit.

use fastrand::Rng;
use orthant_core::problem::{Matrix, Parts, Problem, Row};
use orthant_core::solver::{Basis, BasisStatus, Context};
use orthant_core::verify;

use super::{Checkpoint, Limits, LpStatus, Simplex, Tolerances};
use crate::linalg::SparseVector;
use crate::testing::exact::{self, Truth};
use crate::testing::random;

/// Checks a finished run against the truth, and its proof against the problem.
#[track_caller]
fn expect(simplex: &Simplex, status: LpStatus, problem: &Problem, truth: Truth) {
    let (mut point, mut duals) = (Vec::new(), Vec::new());
    simplex.write_point(&mut point);
    simplex.write_duals(&mut duals);
    match (status, truth) {
        (LpStatus::Optimal, Truth::Optimal(value)) => {
            assert!(
                (simplex.objective() - value).abs() <= 1e-7 * value.abs().max(1.0),
                "{} for {value}",
                simplex.objective()
            );
            verify::point(problem, &point).unwrap();
            verify::optimality(problem, &point, &duals).unwrap();
        }
        (LpStatus::Infeasible, Truth::Infeasible) => {
            verify::tidy_farkas(problem, simplex.farkas()).expect("a certificate");
        }
        (LpStatus::Unbounded, Truth::Unbounded) => {
            verify::point(problem, &point).unwrap();
            verify::tidy_ray(problem, simplex.ray()).expect("a ray");
        }
        _ => panic!("{status:?} where the truth is {truth:?}: {problem:?}"),
    }
}

fn small(random: &mut Rng) -> Problem {
    let (rows, columns) = (random.usize(0..7), random.usize(0..7));
    random::linear_program(random, rows, columns)
}

#[test]
fn both_methods_agree_with_exact_arithmetic() {
    let (mut optimal, mut degenerate, mut infeasible, mut unbounded, mut empty) = (0, 0, 0, 0, 0);
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let plain = small(random);
        let truth = exact::solve(&plain);
        for problem in [random::rescaled(random, &plain, 8), plain] {
            for (primal, bland) in [(false, false), (true, false), (false, true), (true, true)] {
                let mut simplex = Simplex::new(&problem);
                if bland {
                    simplex.set_tolerances(Tolerances { stall_limit: 0, ..Tolerances::USUAL });
                } else if seed % 2 == 0 {
                    simplex.crash(false);
                }
                let solve = if primal { Simplex::solve_primal } else { Simplex::solve_dual };
                let status = solve(&mut simplex, Limits::NONE, &Context::default());
                expect(&simplex, status, &problem, truth);
                let at_bound =
                    |&v: &u32| <[f64; 2]>::from(simplex.bounds(v as usize)).contains(&simplex.value(v as usize));
                degenerate +=
                    usize::from(status == LpStatus::Optimal && simplex.basic_variables().iter().any(at_bound));
            }
            empty += usize::from(problem.num_rows() == 0 || problem.num_columns() == 0);
        }
        *match truth {
            Truth::Optimal(_) => &mut optimal,
            Truth::Infeasible => &mut infeasible,
            Truth::Unbounded => &mut unbounded,
        } += 1;
    }
    assert!([optimal, degenerate, infeasible, unbounded, empty].iter().all(|&count| count > 100));
}

#[test]
fn larger_problems_end_in_a_proof_that_both_methods_share() {
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (rows, columns) = (random.usize(20..150), random.usize(20..150));
        let problem = random::linear_program(random, rows, columns);
        let (mut dual, mut primal) = (Simplex::new(&problem), Simplex::new(&problem));
        let status = dual.solve_dual(Limits::NONE, &Context::default());
        let claim = match status {
            LpStatus::Optimal => Truth::Optimal(dual.objective()),
            LpStatus::Infeasible => Truth::Infeasible,
            _ => Truth::Unbounded,
        };
        expect(&dual, status, &problem, claim);
        let status = primal.solve_primal(Limits::NONE, &Context::default());
        expect(&primal, status, &problem, claim);
    }
}

/// A problem that is edited alongside a `Simplex`.
struct Mirror {
    cost: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<Row>,
}

impl Mirror {
    fn problem(&self) -> Problem {
        let entries =
            self.rows.iter().enumerate().flat_map(|(i, row)| row.terms.iter().map(move |&(j, a)| (i, j as usize, a)));
        let matrix = Matrix::from_entries(self.rows.len(), self.cost.len(), entries);
        let limits = self.rows.iter().map(|row| (row.lower, row.upper)).unzip();
        Parts::linear(matrix, self.cost.clone(), self.bounds.iter().copied().unzip(), limits).into_problem()
    }

    fn edit(&mut self, simplex: &mut Simplex, random: &mut Rng) {
        let (n, m) = (self.cost.len(), self.rows.len());
        let centre = f64::from(random.i8(-1..=1));
        let (j, (lower, upper)) = (random.usize(..n), random::limits(random, centre));
        match random.u8(0..9) {
            0..=2 => {
                self.bounds[j] = (lower, upper);
                simplex.set_bounds(j, lower, upper);
            }
            3 if m > 0 => {
                (self.rows[j % m].lower, self.rows[j % m].upper) = (lower, upper);
                simplex.set_bounds(n + j % m, lower, upper);
            }
            4 => {
                self.cost[j] = f64::from(random.i8(-3..=3));
                simplex.set_cost(j, self.cost[j]);
            }
            5 => {
                let keep: Vec<bool> = (0..m).map(|_| random.u8(0..4) > 0).collect();
                let mut flags = keep.iter();
                self.rows.retain(|_| *flags.next().unwrap());
                simplex.retain_rows(&keep);
            }
            6 => {
                let kinds = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper, BasisStatus::Free];
                let [columns, rows] = [n, m].map(|len| (0..len).map(|_| kinds[random.usize(..4)]).collect());
                simplex.set_basis(&Basis { columns, rows });
            }
            _ => {
                let terms = (0..n as u32).map(|j| (j, f64::from(random.i8(-3..=3)))).collect();
                self.rows.push(Row { terms, lower, upper });
                simplex.add_rows(&self.rows[m..]);
            }
        }
    }
}

#[test]
fn edits_trials_and_cutoffs_give_the_results_of_a_fresh_solve() {
    let (context, mut cutoffs) = (Context::default(), 0);
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let mut mirror = Mirror { cost: vec![1.0; 5], bounds: vec![(-2.0, 2.0); 5], rows: Vec::new() };
        let (mut simplex, mut checkpoint) = (Simplex::new(&mirror.problem()), Checkpoint::default());
        for _ in 0..15 {
            (0..random.u8(1..4)).for_each(|_| mirror.edit(&mut simplex, random));
            let problem = mirror.problem();
            let truth = exact::solve(&problem);
            let cutoff = f64::from(random.i8(-10..3)) + 0.01;
            if simplex.solve_dual(Limits { iterations: random.u64(0..4), cutoff }, &context) == LpStatus::Cutoff {
                cutoffs += 1;
                assert!(simplex.objective() > cutoff);
                assert!(
                    truth == Truth::Infeasible
                        || matches!(truth, Truth::Optimal(best) if simplex.objective() <= best + 1e-7)
                );
            }
            let solve = [Simplex::solve_dual, Simplex::solve_primal, Simplex::solve_warm][random.usize(..3)];
            let status = solve(&mut simplex, Limits::NONE, &context);
            expect(&simplex, status, &problem, truth);

            simplex.save(&mut checkpoint);
            let j = random.usize(..5);
            simplex.set_bounds(j, 1.0, 1.0);
            simplex.solve_dual(Limits::NONE, &context);
            simplex.restore(&checkpoint);
            simplex.set_bounds(j, mirror.bounds[j].0, mirror.bounds[j].1);
            let status = simplex.solve_dual(Limits::NONE, &context);
            expect(&simplex, status, &problem, truth);
        }
    }
    assert!(cutoffs > 50);
}

#[test]
fn crossover_reaches_the_optimum_from_any_point() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let problem = small(random);
        let [point, duals] = [problem.num_columns(), problem.num_rows()]
            .map(|len| (0..len).map(|_| 4.0 * random.f64() - 2.0).collect::<Vec<_>>());
        let mut simplex = Simplex::new(&problem);
        let status = simplex.crossover(&point, &duals, &Context::default());
        expect(&simplex, status, &problem, exact::solve(&problem));
    }
}

#[test]
fn tableau_rows_and_columns_are_unscaled_and_agree() {
    let (mut row, mut column) = (SparseVector::default(), SparseVector::default());
    for seed in 0..50 {
        let random = &mut Rng::with_seed(seed);
        let plain = random::linear_program(random, 6, 8);
        let problem = random::rescaled(random, &plain, 4);
        let mut simplex = Simplex::new(&problem);
        simplex.solve_dual(Limits::NONE, &Context::default());
        for position in 0..6 {
            simplex.inverse_row(position, &mut row);
            let mut tableau_row = problem.matrix().transpose_times(&row.values);
            tableau_row.extend(row.values.iter().map(|weight| -weight));
            assert!((tableau_row[simplex.basic_variables()[position] as usize] - 1.0).abs() < 1e-9);
            for (variable, entry) in tableau_row.into_iter().enumerate() {
                simplex.tableau_column(variable, &mut column);
                assert!((column.values[position] - entry).abs() < 1e-9 * entry.abs().max(1.0));
            }
        }
    }
}

//! What the checks accept and refuse, beside large numbers.

use orthant_core::io::Instance;
use orthant_core::problem::Problem;
use orthant_core::verify::{self, Fault};

fn read(text: &str) -> Problem {
    Instance::read_from(text.as_bytes()).unwrap().problem().clone()
}

#[test]
fn a_row_over_integers_holds_exactly() {
    let huge = read("min\n x + y\nst\n 100000001 x - 100000000 y = 1\ngen\n x y\nend");
    assert_eq!(verify::point(&huge, &[100000000001.0, 100000001001.0]), Ok(()));
    assert_eq!(verify::point(&huge, &[100000000002.0, 100000001002.0]), Err(Fault::Row(0, 1.0)));
    assert_eq!(verify::point(&huge, &[1.0 + 1e-7, 1.0]), Ok(()));
    let money = read("min\n x\nst\n 1000000.01 x <= 3000000.02\ngen\n x\nend");
    assert!(verify::point(&money, &[3.0]).is_err() && verify::point(&money, &[2.0]).is_ok());
}

#[test]
fn neither_a_timestamp_nor_a_big_m_widens_a_tolerance() {
    let times = read("min\n a + b\nst\n b - a >= 60\nbounds\n a >= 1700000000\nend");
    assert_eq!(verify::point(&times, &[1.7e9, 1.7e9 + 60.0]), Ok(()));
    assert!(matches!(verify::point(&times, &[1.7e9, 1.7e9 + 59.99]), Err(Fault::Row(..))));
    assert!(matches!(verify::point(&times, &[1.7e9 - 0.01, 1.8e9]), Err(Fault::Bound(..))));
    let switched = read("min\n x + y\nst\n x + 1000000000 y <= 1000000005\nbin\n y\nend");
    assert!(verify::point(&switched, &[5.001, 1.0]).is_err() && verify::point(&switched, &[5.0, 1.0]).is_ok());
}

#[test]
fn a_penalty_excuses_no_reduced_cost_and_a_constant_no_gap() {
    // At `x = 0` the row is worth the whole penalty, which leaves `x` a reduced cost of −0.5.
    let penalty = read("min\n 99999999.5 x + 100000000 y\nst\n x + y >= 1\nend");
    assert!(matches!(verify::optimality(&penalty, &[0.0, 1.0], &[1e8]), Err(Fault::ReducedCost(0, _))));
    assert_eq!(verify::optimality(&penalty, &[1.0, 0.0], &[99999999.5]), Ok(()));
    let constant = read("min\n x + 100000000\nst\n x >= 1\nend");
    assert!(matches!(verify::optimality(&constant, &[9.0], &[1.0]), Err(Fault::Gap(_))));
    let tiny = read("min\n - 0.00000001 x + 1000 y\nst\n x + y >= 1\nend");
    assert!(matches!(verify::optimality(&tiny, &[1.0, 0.0], &[0.0]), Err(Fault::ReducedCost(0, _))));
}

#[test]
fn a_certificate_is_repaired_only_if_its_claim_is_true() {
    let free = "bounds\n x free\n y free\nend";
    let infeasible = read(&format!("min\nst\n 0.1 x + 0.3 y >= 1\n 0.3 x + 0.9 y <= 2\n{free}"));
    let rough = vec![3.0 + 1e-9, -1.0];
    assert!(verify::farkas(&infeasible, &rough).is_err());
    assert_eq!(verify::farkas(&infeasible, &verify::tidy_farkas(&infeasible, rough).unwrap()), Ok(()));
    let feasible = read(&format!("min\nst\n x + y >= 1\n x + 1.0000000001 y <= 0\n{free}"));
    assert_eq!(verify::tidy_farkas(&feasible, vec![1.0, -1.0]), None);

    let open = read(&format!("min\n - x\nst\n x - 3 y = 0\n{free}"));
    assert!(verify::ray(&open, &[1.0, 0.3333333333]).is_err());
    assert_eq!(verify::ray(&open, &verify::tidy_ray(&open, vec![1.0, 0.3333333333]).unwrap()), Ok(()));
    let curved = read(&format!("min\n - x + [ x ^ 2 - 2 x * y + 1.0000000001 y ^ 2 ] / 2\n{free}"));
    assert_eq!(verify::tidy_ray(&curved, vec![1.0, 1.0]), None);
}

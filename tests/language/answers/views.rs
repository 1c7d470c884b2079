//! Relaxed and fixed models, and the duals that fixed integers give.

use orthant::Error;
use orthant::prelude::*;

use crate::{close, seeds};

model! {
    /// Each unit is `(least, most, fuel, fixed cost)`. Its output is bounded by a row, which a big-M would copy.
    model Commitment(units: &[[f64; 4]], demand: f64) {
        var on[g in 0..units.len()]: binary;
        var power[g in 0..units.len()] >= 0;
        minimize sum(units[g][2] * power[g] + units[g][3] * on[g] for g in 0..units.len());
        met: sum(power[_]) == demand;
        cap[g in 0..units.len()]: power[g] <= units[g][1];
        for g in 0..units.len() { on[g] => power[g] >= units[g][0]; !on[g] => power[g] <= 0; }
    }
}

#[test]
fn fixed_choices_give_the_prices_of_the_merit_order() -> Result<(), Error> {
    for seed in seeds(30) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut units: Vec<_> = (0..4)
            .map(|g| [rng.u8(0..9), rng.u8(20..40), 10 * g + rng.u8(1..9), rng.u8(0..200)].map(f64::from))
            .collect();
        rng.shuffle(&mut units);
        // No sum of limits meets a demand that is not whole, so one unit is marginal.
        let mut m = Commitment::build(&units, f64::from(rng.u8(10..75)) + 0.5);
        let s = m.solve_with(&Options::default().gap(0.0))?;
        let marginal = (0..4).find(|&g| s.power[g].fract().abs() > 0.25 && s.power[g].fract() < 0.75).unwrap();
        let price = units[marginal][2];

        let fixed = m.fixed(&s);
        (0..4).for_each(|g| m.fix(m.on[g], s.on[g].into()));
        for model in [&fixed, &m] {
            let prices = model.solve()?;
            close(prices.objective(), s.objective());
            close(prices.met.dual().unwrap(), price);
            for (g, unit) in units.iter().enumerate() {
                close(prices.cap[g].dual().unwrap(), if s.on[g] { (unit[2] - price).min(0.0) } else { 0.0 });
            }
            let room = model.sensitivity(&prices)?.rhs(m.met);
            close(room.end() - room.start(), units[marginal][1] - units[marginal][0]);
        }
        assert_eq!(m.problem()?.integer().iter().filter(|&&integer| integer).count(), 4);
    }
    Ok(())
}

#[test]
fn every_kind_of_choice_stays_as_in_the_solution() -> Result<(), Error> {
    let m = model! {
        var x[i in 0..8] >= 0, <= 10;
        var batch: semicontinuous >= 3, <= 8;
        var size in [1, 2.5, 4];
        var k: integer >= 0, <= 1;
        maximize x[0] + abs(x[1] - 4) + piecewise(x[2], [(0, 0), (4, 2), (10, 14)]) + 2 * x[3] + x[4]
            + 3 * x[5] - fixed_charge(x[5], 2) + element(k, (x[6 + i] for i in 0..2)) - batch + size;
        either { x[0] <= 2; } or { x[0] >= 5; };
        sos1(x[3], x[4]);
        cap[i in 0..8]: x[i] <= 9 - i / 4;
        need: batch >= 1;
    };
    let s = m.solve_with(&Options::default().gap(0.0))?;
    let mut fixed = m.fixed(&s);
    let prices = fixed.solve()?;
    close(prices.objective(), s.objective());
    let duals: Vec<_> = (0..8).map(|i| prices.cap[i].dual().unwrap()).collect();
    assert_eq!(duals, [1.0, 1.0, 2.0, 2.0, 0.0, 3.0, 1.0, 0.0]);
    assert_eq!(prices.reduced_cost(m.batch), Some(-1.0));

    // The other block would now be the only way.
    fixed.set_rhs(m.cap[0], 4.0);
    assert!(matches!(fixed.solve(), Err(Error::Infeasible(_))));
    assert!(fixed.explain_infeasibility()?.members().iter().any(|member| member.name() == "cap[0]"));
    Ok(())
}

#[test]
fn fixed_integers_give_duals_unless_a_choice_is_left() -> Result<(), Error> {
    let mut m = model! {
        var a: binary; var b: binary; var n: integer >= 0; var size in [1, 2, 5]; var x >= 0;
        maximize x + count(n >= i for i in 0..4);
        cap: x <= 7 + size;
        a && b => x <= 3;
        a || n >= 2 => x <= 20;
    };
    m.fix(m.a, 1.0);
    m.fix(m.b, 0.0);
    m.set_bounds(m.n, 1.5, 2.5);
    assert_eq!(m.solve()?.cap.dual(), None);
    m.fix(m.size, 2.0);
    let s = m.solve()?;
    assert_eq!((s.objective(), s.cap.dual()), (12.0, Some(1.0)));
    m.fix(m.b, 1.0);
    assert_eq!((m.solve()?.x, m.solve()?.cap.dual()), (3.0, Some(0.0)));
    let choice = m.add(constraint!(either { m.x <= 1; } or { m.x >= 2; }));
    assert_eq!(m.solve()?.cap.dual(), None);
    m.remove(choice);
    m.fix(m.n, 2.5);
    assert!(matches!(m.solve(), Err(Error::Infeasible(_))));
    Ok(())
}

#[test]
fn the_relaxation_of_a_knapsack_is_the_greedy_one() -> Result<(), Error> {
    let (value, weight) = ([10.0, 12.0, 6.0], [2.0, 4.0, 3.0]);
    let m = model! {
        var take[i in 0..3]: binary;
        expr spread = abs(take[0] - take[1]);
        maximize sum(value[i] * take[i] for i in 0..3);
        fits: sum(weight[i] * take[i] for i in 0..3) <= 5;
    };
    let mut relaxed = m.relaxed();
    let s = relaxed.solve()?;
    assert_eq!((s.objective(), s.value(m.take[1]), s.spread, s.fits.dual()), (19.0, 0.75, 0.25, Some(3.0)));
    assert_eq!(relaxed.sensitivity(&s)?.rhs(m.fits), 2.0..=6.0);
    assert!(relaxed.problem()?.is_continuous() && m.solve()?.objective() == 16.0);
    let cut = relaxed.solve_lazy(&Options::default(), |_| vec![constraint!(m.take[0] + m.take[1] <= 1.5)])?;
    close(cut.objective(), 18.0);
    relaxed.fix(m.take[0], 0.5);
    close(relaxed.solve()?.objective(), 17.0);
    Ok(())
}

#[test]
fn a_solution_of_another_model_fixes_nothing() -> Result<(), Error> {
    let units = [[0.0, 9.0, 1.0, 1.0]];
    let other = Commitment::build(&units, 1.0).solve()?;
    let mistake = Commitment::build(&units, 1.0).fixed(&other).solve().unwrap_err();
    assert!(mistake.to_string().contains("another model"), "{mistake}");
    Ok(())
}

model! {
    model Window(from: usize, items: &[&str]) {
        var make[&item: String in items, t in from..from + 3]: integer >= 0, <= 9;
        maximize sum(make[_, _]);
    }
}

#[test]
fn a_start_from_another_build_is_matched_by_key() -> Result<(), Error> {
    let mut before = Window::build(0, &["a", "b", "gone"]);
    let values: Vec<_> = before.make.iter().map(|((item, t), var)| (var, t + 1 + usize::from(item == "b"))).collect();
    values.into_iter().for_each(|(var, value)| before.fix(var, value as f64));
    let (m, mut first) = (Window::build(1, &["b", "a"]), None);
    let mut note = |c: &orthant::Candidate<Window>| {
        _ = first.get_or_insert([c.make[("a", 1)], c.make[("a", 2)], c.make[("b", 2)]])
    };
    let s =
        m.search().start_from(&before.solve()?).on_incumbent(&mut note).solve(&Options::default().presolve(false))?;
    assert_eq!((first, s.objective()), (Some([2, 3, 4]), 54.0));
    Ok(())
}

#[test]
fn warnings_stand_under_a_printed_solution() -> Result<(), Error> {
    let m = model! {
        var p[fuel in ["coal", "gas"], t in 0..2] >= 0, <= 4;
        maximize sum(p[_, _]);
        limit: sum(p["Coal", _]) <= 5;
    };
    let [warning] = &m.warnings()[..] else { panic!("{:?}", m.warnings()) };
    assert!(warning.to_string().contains("limit") && warning.to_string().contains("Coal"), "{warning}");
    assert!(m.solve()?.to_string().ends_with(&format!("\nwarning: {warning}")));

    let mut m = model! {
        var on[i in 0..2, t in 0..2]: binary;
        var op[i in 0..2, t in 0..2]: interval(1);
        expr used = sum(on[7, _]);
        named: used <= 1;
        none: !any(on[8, _]);
        apart: no_overlap(op[9, _]);
        wide: 1e-3 * on[0, 0] + 1e9 * on[0, 1] >= 0;
    };
    m.remove(m.none);
    assert_eq!(m.warnings().len(), 3);
    m.restore(m.none);
    assert_eq!(
        m.warnings().iter().map(|warning| warning.statement()).collect::<Vec<_>>(),
        ["named", "none", "apart", "wide"]
    );
    Ok(())
}

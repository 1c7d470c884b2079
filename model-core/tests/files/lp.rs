use orthant_core::problem::{Sense, Sos, SosKind};

use crate::*;

/// A file with the columns `x` and `y`, whose line 4 is the first of `rest`.
fn with(rest: &str) -> String {
    format!("min\n x + y\nst\n{rest}\nend\n")
}

#[test]
fn the_lp_and_mps_forms_of_a_problem_agree() {
    let (lp, mps) = (read(LP), read(MPS));
    assert_eq!(lp.problem(), mps.problem());
    assert_eq!((column_names(&lp), row_names(&lp)), (column_names(&mps), row_names(&mps)));
    assert_eq!(lp.warnings(), []);
}

#[test]
fn each_keyword_is_read_in_each_spelling() {
    for (usual, others) in [
        ("Maximize", &["max", "MAXIMUM", "Maximise"][..]),
        ("Subject To", &["st", "S.T.", "st.", "such  that", "subject\tto:", "st\nLazy Constraints"]),
        ("Bounds", &["bound", "BOUNDS"]),
        ("Generals", &["gen", "General", "Integers", "integer", "int"]),
        ("Binaries", &["bin", "Binary"]),
        ("Semi-Continuous", &["semi", "semis", "Semi Continuous"]),
        ("<=", &["<", "=<"]),
        (">=", &[">", "=>"]),
        (" ^ 2", &["^2"]),
        ("stock free", &["stock Free", "-inf <= stock <= +Infinity", "stock >= -1e30", "inf >= stock >= -INF"]),
    ] {
        for other in others {
            assert_eq!(read(LP.replace(usual, other)).problem(), read(LP).problem(), "{other}");
        }
    }
    for min in ["min", "Minimize", "MINIMUM", "minimise"] {
        let instance = read(format!("{min} -2x st x >= 1 end"));
        let p = instance.problem();
        assert_eq!((p.sense(), p.cost(), limits(p)), (Sense::Minimize, &[-2.0][..], vec![(1.0, INF)]));
    }
}

#[test]
fn terms_and_constants_stand_on_either_side() {
    for (text, row, expected) in [
        ("2 x + 3 + x - y <= 4 y + 10 - x", [4.0, -5.0], (-INF, 7.0)),
        ("c:\n2\nx\n+\n3 y\n>=\n-\n4", [2.0, 3.0], (-4.0, INF)),
        ("2e1x--.5y==1E-1", [20.0, 0.5], (0.1, 0.1)),
        ("2 * x \\ a comment\n - y <-3", [2.0, -1.0], (-INF, -3.0)),
        ("5 <= x - 1", [1.0, 0.0], (6.0, INF)),
        ("9 >= x + y + 1 >= -2", [1.0, 1.0], (-3.0, 8.0)),
        ("x >= 2 y\n + 3 y\n + 1", [1.0, -5.0], (1.0, INF)),
        ("x - x >= -inf", [0.0, 0.0], (-INF, INF)),
        ("c: >= 1", [0.0, 0.0], (1.0, INF)),
        ("c: 0 <= 1", [0.0, 0.0], (-INF, 1.0)),
    ] {
        let instance = read(with(text));
        assert_eq!(
            (dense(instance.problem().matrix()), limits(instance.problem())),
            (vec![row.to_vec()], vec![expected])
        );
    }
}

#[test]
fn a_new_line_ends_a_right_hand_side_when_a_constraint_follows() {
    let instance = read(with("x >= 1\n-x + y <= 2\ny <= 3 last: x = 4"));
    assert_eq!(dense(instance.problem().matrix()), [[1.0, 0.0], [-1.0, 1.0], [0.0, 1.0], [1.0, 0.0]]);
    assert_eq!(limits(instance.problem()), [(1.0, INF), (-INF, 2.0), (-INF, 3.0), (4.0, 4.0)]);
    assert_eq!(row_names(&instance), ["c1", "c2", "c3", "last"]);
    assert_warns(&read(with("x >= y\n- x <= 2")), 5, "start of a constraint");
    assert_warns(&read(with("1 <= x\n+ y <= 2")), 5, "more of the range");
    assert_warns(&read(with("1 <= x + 2\ny <= 9")), 5, "start of a constraint");
    assert_eq!(read(with("x >= 2\ny <= 9\n1 <= x + 2\nc: y >= x + 1")).warnings(), []);
}

#[test]
fn names_may_hold_brackets_or_be_keywords() {
    let instance =
        read("max\n gen + 2 x[a-1,2] + [ x[a-1,2]^2]/2\nst\n 1: gen + end <= 1\n bin >= 2\ngen\n gen\n end\nend");
    assert_eq!(column_names(&instance), ["gen", "x[a-1,2]", "end", "bin"]);
    assert_eq!(instance.problem().integer(), [true, false, true, false]);
    assert_eq!(row_names(&instance), ["1", "c2"]);
    assert_warns(&instance, 6, "`gen` is a variable too");
    assert_eq!(dense(read(with(" st - x >= 1")).problem().matrix()), [[-1.0, 0.0, 1.0]]);
}

#[test]
fn columns_are_numbered_as_they_are_met_whatever_their_names() {
    let names: Vec<_> =
        (1..40).flat_map(|k| ["a".repeat(k), format!("v{k}"), format!("same_start_{k}"), "_".repeat(k)]).collect();
    let reversed: Vec<_> = names.iter().zip(1..157).rev().map(|(name, k)| format!("{k} {name}")).collect();
    let instance =
        read(format!("min\n {} + [ z9 ^ 2 ] / 2\nst\n {} >= 1\nend", names.join(" + "), reversed.join(" + ")));
    assert_eq!(column_names(&instance)[..156], names);
    assert_eq!(dense(instance.problem().matrix())[0][..156], (1..157).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn a_level_of_laziness_is_not_a_coefficient() {
    assert_eq!(dense(read(with("Lazy Constraints 2\n x + y <= 1")).problem().matrix()), [[1.0, 1.0]]);
    assert_eq!(dense(read(with("Lazy Constraints\n 2\n x + y <= 1")).problem().matrix()), [[2.0, 1.0]]);
}

#[test]
fn a_semi_integer_is_both_integer_and_semicontinuous() {
    let listed = |section| read(with(&format!("bounds\n 2 <= x <= 5\n{section}\n x")));
    for section in ["Semi Integers", "semi-integer"] {
        assert_eq!(listed(section).problem(), listed("gen\n x\nsemi").problem());
    }
}

#[test]
fn a_long_side_without_spaces_is_read_in_one_pass() {
    let instance = read(with(&format!("1<={}y<=2", "2x+".repeat(300_000))));
    assert_eq!(dense(instance.problem().matrix()), [[600_000.0, 1.0]]);
}

#[test]
fn the_objective_may_be_empty_or_constant() {
    for (objective, offset) in [("", 0.0), ("obj:", 0.0), ("obj: 3", 3.0), ("0 x - 2", -2.0)] {
        let instance = read(format!("Minimize\n {objective}\nSubject To\n x >= 1\nEnd"));
        assert_eq!((instance.problem().offset(), instance.problem().cost()), (offset, &[0.0][..]));
    }
}

#[test]
fn forms_that_solvers_read_differently_are_warned_of() {
    let unhalved = read("min\n [ x ^ 2 + 3 x * y ]\nend");
    assert_warns(&unhalved, 2, "not halved");
    assert_eq!(dense(unhalved.problem().hessian().unwrap()), [[2.0, 3.0], [3.0, 0.0]]);

    let bounded = read(with("bounds\n x <= 5\n y = 1\nbin\n x y"));
    assert_warns(&bounded, 8, "`x` is binary");
    assert_eq!(bounds(bounded.problem()), [(0.0, 1.0), (1.0, 1.0)]);

    let negative = read(with("bounds\n x <= -5"));
    assert_warns(&negative, 5, "keeps its lower bound");
    assert_eq!(bounds(negative.problem())[0], (0.0, -5.0));

    let twice = read(with("c: x >= 1\nc: y >= 1"));
    assert_warns(&twice, 5, "second constraint");
    assert_eq!(row_names(&twice), ["c", "c~2"]);
    assert_warns(&read(with("gen\n z")), 5, "not used before");
    assert_warns(&read(with("bounds\n X <= 1")), 5, "not used before");
    assert_warns(&read(with("end\nx >= 1")), 5, "ignored");
}

#[test]
fn sets_are_ordered_by_weight_with_or_without_a_name() {
    let instance = read(with("sos\n S1:: x:2 y:1\n S2: s2 :: x : -1\n y : 0.5"));
    let sets = [Sos { kind: SosKind::One, members: vec![1, 0] }, Sos { kind: SosKind::Two, members: vec![0, 1] }];
    assert_eq!(instance.problem().logic().sos, sets);
}

#[test]
fn what_cannot_be_read_or_solved_is_refused_with_its_line() {
    for (rest, line, cause) in [
        ("c: x + [ x ^ 2 ] >= 1", 4, "quadratic constraint `c` is not convex"),
        ("c: x * y <= 1", 4, "product of variables"),
        ("General Constraints\n g: x = ABS ( y )", 4, "general constraints"),
        ("c: x = 1 <-> y <= 0", 4, "`<->`"),
        ("c: x = 1 -> y <= 0", 4, "must be binary"),
        ("c: x <= 1 -> y <= 0", 4, "before `->`"),
        ("c: x\n + 1,5 y <= 1", 5, "decimal point"),
        ("c: x <= ,5", 4, "decimal point"),
        ("x <= 1 000\ny <= 3", 4, "thousands separator"),
        ("gen\n x\nScenario dry\nBounds\n x <= 1", 6, "multiple scenarios"),
        ("c: x <= 1.2.3", 4, "expected a number"),
        ("c: x <= nan", 4, "`nan`"),
        ("c: 1e999 x <= 1", 4, "infinite"),
        ("c: x y <= 1", 4, "found `y`"),
        ("c: x <=", 5, "found `end`"),
        ("c: x <=\nd: y >= 1", 5, "found `:`"),
        ("c: 1 <= x >= 0", 4, "both `<=` or both `>=`"),
        ("c: x <= y <= 1", 4, "only in its middle"),
        ("c: x >= inf", 4, "required to be infinite"),
        ("bounds\n 2 x <= 1", 5, "no coefficient"),
        ("bounds\n x <= 2,5", 5, "decimal point"),
        ("bounds\n 1 <= x >= 2", 5, "both `<=` or both `>=`"),
        ("max\n x", 4, "one objective"),
    ] {
        assert_refused(with(rest), line, cause);
    }
    assert_refused("max: 3 x + 2 y;\nc: x <= 1;", 1, "lp_solve");
    assert_refused(format!("min\n{}", "[".repeat(100_000)), 2, "expected a variable");
}

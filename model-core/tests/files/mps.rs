use orthant_core::problem::{Indicator, Literal, Row, Semicontinuous, Sense, Sos, SosKind};

use crate::*;

/// A file with the columns `x` and `y` and the row `c`, whose line 9 is the first of `rest`.
fn with(rest: &str) -> String {
    format!("NAME\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1 c 2\n y obj 3\n y c 4\n{rest}\nENDATA\n")
}

#[test]
fn every_part_of_a_file_reaches_the_problem() {
    let instance = read(MPS);
    let (p, logic) = (instance.problem(), instance.problem().logic());
    assert_eq!((instance.name(), p.sense(), p.offset()), ("MIX", Sense::Maximize, -10.0));
    assert_eq!(column_names(&instance), ["bread", "cake", "trays", "open", "buns", "stock"]);
    assert_eq!(row_names(&instance), ["oven", "orders", "flour", "staff"]);
    assert_eq!(p.cost(), [-3.0, -5.0, 1.0, 7.0, -0.5, 0.0]);
    assert_eq!(p.integer(), [false, false, true, true, false, false]);
    assert_eq!(bounds(p), [(0.0, INF), (0.0, 6.0), (1.0, 3.0), (0.0, 1.0), (0.0, 8.0), (-INF, INF)]);
    assert_eq!(limits(p), [(-INF, 20.0), (2.0, INF), (6.0, 6.0), (1.0, 9.0)]);
    assert_eq!(p.matrix().times(&[1.0, 10.0, 100.0, 1e3, 1e4, 1e5]), [-376.0, 10_001.0, -99_998.0, 2010.0]);
    let q = dense(p.hessian().unwrap());
    assert_eq!((&q[0][..2], &q[1][..2]), (&[2.0, -0.5][..], &[-0.5, 1.0][..]));
    assert_eq!(logic.semicontinuous, [Semicontinuous { column: 4, lower: 2.0, upper: 8.0 }]);
    assert_eq!(logic.sos, [Sos { kind: SosKind::Two, members: vec![0, 1, 4] }]);
    let row = Row { terms: vec![(4, 1.0)], lower: -INF, upper: 0.0 };
    assert_eq!(logic.indicators, [Indicator { when: Literal { column: 3, value: false }, row }]);
    assert_warns(&instance, 25, "negated constant");
}

#[test]
fn the_sense_and_the_objective_are_chosen_in_each_spelling() {
    for head in ["OBJSENSE MAX", "OBJSENSE\n MAXIMIZE", "OBJSENS\nMAX", "objsense\n  Maximise", "OBJSENSE: MAX"] {
        for (name, cost) in [("", -1.0), ("OBJNAME b\n", -2.0), ("OBJNAME\n  b\n", -2.0)] {
            let instance = read(format!("{head}\nNAME t\n{name}ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nENDATA"));
            let p = instance.problem();
            assert_eq!((p.sense(), p.cost(), p.num_rows()), (Sense::Maximize, &[cost][..], 0));
            assert!(instance.warnings()[0].to_string().contains("dropped"));
        }
    }
    assert_refused("NAME\nOBJNAME z\nROWS\n N a\nENDATA", 2, "`z`, which is not an N row");
    assert_warns(&read(format!("*SENSE:Maximize\n{}", with(""))), 1, "only a comment");
}

#[test]
fn a_range_follows_the_row_type_and_its_own_sign() {
    for (kind, range, expected) in [
        ("L", 3, (7.0, 10.0)),
        ("L", -3, (7.0, 10.0)),
        ("G", 3, (10.0, 13.0)),
        ("G", -3, (10.0, 13.0)),
        ("E", 3, (10.0, 13.0)),
        ("E", -3, (7.0, 10.0)),
        ("L", 0, (10.0, 10.0)),
    ] {
        let text = with(&format!("RANGES\n r c {range}\nRHS\n r c 10")).replace(" L c", &format!(" {kind} c"));
        assert_eq!(limits(read(text).problem()), [expected]);
    }
}

#[test]
fn each_bound_type_is_read_with_and_without_a_set_name() {
    for (lines, expected, integer) in [
        ("UP @ x 4", (0.0, 4.0), false),
        ("UP @ x 0", (0.0, 0.0), false),
        ("UP @ x -4", (-INF, -4.0), false),
        ("UP @ x -4\n LO @ x 0", (0.0, -4.0), false),
        ("UP @ x 1e30\n LO @ x -1E+30", (-INF, INF), false),
        ("up @ x Infinity", (0.0, INF), false),
        ("LO @ x 1.5D+2", (150.0, INF), false),
        ("FX @ x -.5", (-0.5, -0.5), false),
        ("FR @ x", (-INF, INF), false),
        ("FR @ x 0", (-INF, INF), false),
        ("MI @ x", (-INF, INF), false),
        ("PL @ x", (0.0, INF), false),
        ("BV @ x", (0.0, 1.0), true),
        ("LI @ x 2", (2.0, INF), true),
        ("UI @ x 7", (0.0, 7.0), true),
        ("SC @ x 5", (0.0, 5.0), false),
        ("SC @ x 5\n LO @ x 6", (0.0, 0.0), false),
        ("SI @ x 5\n LO @ x 2", (0.0, 5.0), true),
    ] {
        for set in ["BND", ""] {
            let instance = read(with(&format!("BOUNDS\n {}", lines.replace('@', set))));
            assert_eq!(
                (bounds(instance.problem())[0], instance.problem().integer()[0]),
                (expected, integer),
                "{lines}"
            );
        }
    }
}

#[test]
fn a_marked_integer_is_binary_until_it_is_given_a_bound() {
    let marked = |rest| with(rest).replace("COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n");
    let instance = read(marked("BOUNDS\n LO b y 0"));
    assert_eq!(bounds(instance.problem()), [(0.0, 1.0), (0.0, INF)]);
    assert_warns(&instance, 7, "`x` is integer and has no bound");
    assert_warns(&read(marked("BOUNDS\n SC b y 5")), 11, "semi-integer");
}

#[test]
fn forms_that_solvers_read_differently_are_warned_of() {
    let check = |rest: &str, line, reading| {
        let instance = read(with(rest));
        assert_warns(&instance, line, reading);
        instance.problem().clone()
    };
    assert_eq!(dense(check(" y c 1", 9, "added up").matrix()), [[2.0, 5.0]]);
    assert_eq!(check(" x c -2", 10, "added up").matrix().num_entries(), 1);
    assert_eq!(limits(&check("RHS\n a c 1\n b c 2", 11, "not the first set")), [(-INF, 1.0)]);
    assert_eq!(limits(&check("RHS\n c 1\n c 2", 11, "last one holds")), [(-INF, 2.0)]);
    assert_eq!(limits(&check("RHS\n c 1e20", 10, "read as infinite")), [(-INF, INF)]);
    assert_eq!(bounds(&check("BOUNDS\n UP b z 4", 10, "empty column"))[2], (0.0, 4.0));
    assert_eq!(bounds(&check("BOUNDS\n UP b x 4\n UP b x 5", 11, "last one holds"))[0], (0.0, 5.0));
    check("BOUNDS\n UP b x -4", 10, "negative upper bound");
    check("BOUNDS\n SC b x 0", 10, "upper bound of 0");
    check("QUADOBJ\n x y 1\n y x 1", 11, "added up");
    assert_eq!(dense(check("QMATRIX\n x x 4\n x y 1", 11, "mirror image").hessian().unwrap())[0], [4.0, 0.5]);
    check("RANGES\n r obj 4", 10, "range is ignored");
    check("ENDATA\nIMPORTANCES", 10, "rest of the file is ignored");
    assert_eq!(dense(check("ENDATA\nNAME\nQUADOBJ\n x x 2", 10, "is read").hessian().unwrap())[0], [2.0, 0.0]);
}

#[test]
fn a_triangle_and_a_square_give_the_same_hessian() {
    for rest in ["QUADOBJ\n x x 4\n y x 1", "QSECTION obj\n x x 4 y 1", "QMATRIX\n x x 4\n x y 1\n y x 1"] {
        let instance = read(with(rest));
        assert_eq!(dense(instance.problem().hessian().unwrap()), [[4.0, 1.0], [1.0, 0.0]]);
        assert_eq!(instance.warnings(), []);
    }
}

#[test]
fn comments_after_endata_are_passed_once() {
    let instance = read(with(&format!("ENDATA\n{}QUADOBJ\n x x 2", "*\n".repeat(200_000))));
    assert!(instance.problem().hessian().is_some() && !instance.warnings()[0].to_string().contains("more like it"));
}

#[test]
fn sets_are_ordered_by_weight_in_each_dialect() {
    for members in [" x 2\n y 1", " x:2\n y:1", " s x 2\n s y 1", " y\n x"] {
        let instance = read(with(&format!("SOS\n S1 SOS s 3\n{members}")));
        assert_eq!(instance.problem().logic().sos, [Sos { kind: SosKind::One, members: vec![1, 0] }]);
    }
    let marked = with(" s 'MARKER' 'SOSEND'").replace("COLUMNS\n", "COLUMNS\n S2 s 'MARKER' 'SOSORG'\n");
    assert_eq!(read(marked).problem().logic().sos, [Sos { kind: SosKind::Two, members: vec![0, 1] }]);
}

#[test]
fn fixed_columns_allow_spaces_in_names_and_blank_names() {
    let text = "\
NAME          A B
ROWS
 N  COST
 G  ROW 1
COLUMNS
    CAFÉ 1    COST               1.0   ROW 1              2.0
    X 2       COST               3.0   $ a comment
              ROW 1              4.0
RHS
              ROW 1              5.0                                    00000010
BOUNDS
 UP BND 1     X 2                6.0
ENDATA";
    let instance = read(text);
    assert_eq!(column_names(&instance), ["CAFÉ 1", "X 2"]);
    assert_eq!(dense(instance.problem().matrix()), [[2.0, 4.0]]);
    assert_eq!((limits(instance.problem())[0], bounds(instance.problem())[1]), ((5.0, INF), (0.0, 6.0)));
    assert_refused(text.replace("6.0", "6,0"), 12, "comma");
}

#[test]
fn names_may_look_like_sections_and_comments() {
    let instance = read("ROWS\nN *o\nL $c $note\nCOLUMNS\nRHS *o 1 $c 2\n BOUNDS $c 3 *note\nRHS\nRHS $c 4\nENDATA");
    assert_eq!(column_names(&instance), ["RHS", "BOUNDS"]);
    assert_eq!(
        (dense(instance.problem().matrix()), limits(instance.problem())),
        (vec![vec![2.0, 3.0]], vec![(-INF, 4.0)])
    );
}

#[test]
fn what_cannot_be_read_or_solved_is_refused_with_its_line() {
    for (rest, line, cause) in [
        ("QCMATRIX c\n x x -1", 9, "quadratic constraint `c` is not convex"),
        ("QSECTION c\n x x 1", 9, "quadratic constraints"),
        ("QMATRIX c\n x x 1", 9, "quadratic constraints"),
        ("CSECTION k 0.0 QUAD\n x", 9, "conic constraints"),
        ("GENCONS", 9, "general constraints"),
        ("PWLOBJ", 9, "piecewise-linear"),
        ("BRANCH", 9, "`BRANCH` is not a section"),
        (" z d 1", 9, "row `d` is not declared"),
        (" z c 1,5", 9, "decimal point"),
        (" z c nan", 9, "expected a number"),
        (" z c 1e999", 9, "is infinite"),
        (" z c", 9, "expected a column"),
        (" z c 1e308 c 1e308", 10, "add up to more"),
        ("RHS\n r c -1e30", 10, "required to be infinite"),
        ("BOUNDS\n XX b x 1", 10, "bound type"),
        ("BOUNDS\n UP b x", 10, "has no value"),
        ("BOUNDS\n LO b x inf", 10, "required to be infinite"),
        ("INDICATORS\n IF c x 1", 10, "must be binary"),
        ("SOS\n x 1", 10, "`S1` or `S2`"),
        ("SOS\n S1 s\n x 1\n x 2", 10, "twice"),
    ] {
        assert_refused(with(rest), line, cause);
    }
    assert_refused("ROWS\n N a\n L a\nENDATA", 3, "declared twice");
    assert_refused(with(&format!(" {} c 1", "z".repeat(1 << 20))), 9, "limit of 1 MiB");
}

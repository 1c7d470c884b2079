//! Forms that other solvers write or read.

use orthant_core::problem::{Sos, SosKind};

use crate::*;

#[test]
fn a_hyphen_joins_a_name_where_the_file_shows_that_it_does() {
    let lots = read("Minimize\n 3 lot-1 + 2 lot-2\nSubject To\n need: lot-1 + 2 lot-2 >= 6\nBounds\nEnd");
    assert_eq!((column_names(&lots), limits(lots.problem())), (vec!["lot-1".into(), "lot-2".into()], vec![(6.0, INF)]));
    assert_warns(&lots, 2, "one name");

    let body = "Minimize\n max-flow + a-b[1] - 2e-3 c\nSubject To\n c >= 1\n";
    let marked = read(format!("\\ LP format - for model browsing. Use MPS format.\n{body}Semi-Continuous\n c\nEnd"));
    assert_eq!((column_names(&marked).join(" "), marked.warnings().len()), ("max-flow a-b[1] c".into(), 0));
    let bounded = read(format!("{body}Bounds\n max-flow <= 4\nEnd"));
    assert_eq!(bounds(bounded.problem())[0], (0.0, 4.0));
    assert_warns(&bounded, 2, "one name");
}

#[test]
fn elsewhere_a_hyphen_is_a_minus_sign_or_refused() {
    let compact = read("min\n x+y\nst\n z-1>=y\nend");
    assert_eq!((limits(compact.problem()), compact.warnings().len()), (vec![(1.0, INF)], 0));
    let spaced = read("min\n x + y\nst\n x-y >= 2\n x-1 >= 0\nend");
    assert_eq!(dense(spaced.problem().matrix()), [[1.0, -1.0], [1.0, 0.0]]);
    assert_warns(&spaced, 4, "a difference");
    assert_refused("min\n y\nst\n x-1 >= y\nend", 4, "`x-1` may be a name with a hyphen or a difference");
}

#[test]
fn a_set_written_as_a_constraint_is_no_variable() {
    assert_refused("min\n - x - y\nst\n c: x + y <= 9\n s: 1 x + 2 y = S1\nend", 5, "special ordered set");
    assert_refused("min\n x\nst\n x + 2 y = S2\n y + 2 z = S2\nend", 4, "special ordered set");
    for used in ["min\n S1\nst\n x + y = S1\nend", "min\n x\nst\n x + y = S1\n S1 + x >= 2\nend"] {
        assert_eq!(read(used).problem().num_columns(), 3);
    }
}

#[test]
fn unindented_data_may_be_named_like_a_section() {
    let rows = "NAME t\nROWS\nN obj\nL c\nL rhs\nL name\nCOLUMNS\nscenarios obj -1 c 1\nbounds rhs 1\n";
    let instance =
        read(format!("{rows}RHS\nc 10\nrhs 4\nname 3\nRANGES\nrhs 1\nSOS\n S1 s\nbounds 1\nscenarios 2\nENDATA"));
    assert_eq!(limits(instance.problem()), [(-INF, 10.0), (3.0, 4.0), (-INF, 3.0)]);
    assert_eq!(instance.problem().logic().sos, [Sos { kind: SosKind::One, members: vec![1, 0] }]);
}

#[test]
fn a_reference_row_orders_a_set() {
    let columns = " S2 s 'MARKER' 'SOSORG'\n x w 1\n y obj -1 w 3\n z w 2\n v obj 1\n s 'MARKER' 'SOSEND'\n";
    let file = |header: &str| format!("NAME t\n{header}\nROWS\n N obj\n N w\nCOLUMNS\n{columns}ENDATA");
    for header in ["REFROW\n w", "REFROW w"] {
        assert_eq!(read(file(header)).problem().logic().sos, [Sos { kind: SosKind::Two, members: vec![3, 0, 2, 1] }]);
    }
    assert_refused(file("REFROW u"), 13, "REFROW names `u`");
}

#[test]
fn text_may_follow_a_row_or_a_marker() {
    let columns = " M1 'MARKER' 'INTORG' a note\n x obj -1 c 2\n M2 'MARKER' 'INTEND' note\n y c 1\n";
    let instance = read(format!("NAME t\nROWS\n N obj the cost of it\n L c  capacity\nCOLUMNS\n{columns}ENDATA"));
    assert_eq!((row_names(&instance), instance.problem().integer()), (vec!["c".into()], &[true, false][..]));
    assert_warns(&instance, 3, "follows a row's name");
}

#[test]
fn semicontinuous_bounds_suit_other_solvers() {
    let file =
        |bound: &str| read(format!("NAME t\nROWS\n N obj\nCOLUMNS\n x obj -1\nBOUNDS\n LO b x 2\n {bound}\nENDATA"));
    assert_warns(&file("SC b x"), 8, "CPLEX and SCIP take 0");
    let semi_integer = file("SI b x 8");
    let text = written(&semi_integer, Format::Mps);
    assert!(text.contains("'INTORG'") && text.contains(" SC ") && !text.contains(" SI "), "{text}");
    assert_eq!(read(text).problem(), semi_integer.problem());
}

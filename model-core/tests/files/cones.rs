//! CBF, and quadratic constraints in MPS and LP.

use orthant_core::io::{Format, Instance};
use orthant_core::problem::{Affine, Cone};
use orthant_core::verify;

use crate::{FORMATS, INF, assert_refused, bounds, column_names, limits, read, row_names, written};

pub(super) const CBF: &str = "# A comment\nVER\n1\n\nOBJSENSE\nMAX\n\nVAR\n4 2\nQ 3\nL+ 1\n\nINT\n1\n3\n\nCON\n5 3\nL- 1\nF 1\nQR 3\n\n\
    OBJACOORD\n1\n1 2.5\n\nOBJBCOORD\n7\n\nACOORD\n5\n4 1 3\n0 0 1\n0 3 2\n2 3 1\n4 2 -1\n\nBCOORD\n3\n0 -9\n3 0.5\n4 1\n";

fn with_row(row: &str) -> String {
    format!("Minimize\n obj: x + y + t + u\nSubject To\n q: {row}\nBounds\n x free\n y free\nEnd\n")
}

#[test]
fn cbf_gives_its_problem_in_any_case_and_survives_being_written() {
    let instance = read(CBF);
    let problem = instance.problem();
    assert_eq!(
        (column_names(&instance), row_names(&instance)),
        (["x0", "x1", "x2", "x3"].map(String::from).to_vec(), vec!["c0".into()])
    );
    assert_eq!((bounds(problem)[2..].to_vec(), limits(problem)), (vec![(-INF, INF), (0.0, INF)], vec![(-INF, 9.0)]));
    assert_eq!((problem.cost(), problem.offset(), problem.integer()[3]), (&[0.0, -2.5, 0.0, 0.0][..], -7.0, true));
    let rotated = Cone::rotated(Affine::column(3), Affine::constant(0.5), [Affine::new([(1, 3.0), (2, -1.0)], 1.0)]);
    assert_eq!(problem.cones(), [Cone::plain(Affine::column(0), [1, 2].map(Affine::column)), rotated]);
    assert_eq!(instance.cone_name(1), "c2");
    for text in [CBF.to_lowercase().replace('\n', "\r\n"), written(&instance, Format::Cbf)] {
        assert_eq!(read(text).problem(), problem);
    }
}

#[test]
fn what_cbf_cannot_mean_is_refused_with_its_place() {
    for (old, new, line, cause) in [
        ("QR 3", "EXP 3", 21, "row 2 (`c2`) begins the exponential cone"),
        ("Q 3", "@0:POW 3", 10, "variable 0 (`x0`) begins the power cone"),
        ("INT\n1", "PSDVAR\n1", 14, "semidefinite"),
        ("5 3", "6 3", 18, "add up to 5, not 6"),
        ("4 2\nQ", "4000000000 2\nQ", 9, "far more than"),
        ("4 2 -1", "4 4 -1", 36, "no number 4 among the 4"),
        ("3 0.5", "3 0,5", 41, "decimal point"),
        ("3 0.5\n4 1\n", "3 0.5\n", 41, "cut off"),
    ] {
        assert_refused(CBF.replace(old, new), line, cause);
    }
    (0..CBF.len()).for_each(|end| _ = Instance::read_from(&CBF.as_bytes()[..end]));
}

#[test]
fn a_quadratic_row_holds_where_its_formula_does_in_every_format() {
    type Formula = fn(f64, f64, f64, f64) -> f64;
    let rows: [(&str, Formula); 8] = [
        ("[ x ^ 2 + x * y + 2 y ^ 2 ] <= 4", |x, y, _, _| 4.0 - x * x - x * y - 2.0 * y * y),
        ("- 2 x + [ x ^2 + y ^2 ] <= 1", |x, y, _, _| 1.0 + 2.0 * x - x * x - y * y),
        ("t + [ - x ^ 2 - 2 x * y - y ^ 2 ] >= 1", |x, y, t, _| t - (x + y) * (x + y) - 1.0),
        ("[ x ^ 2 + y ^ 2 - 4 t ^ 2 ] <= -1", |x, y, t, _| 4.0 * t * t - x * x - y * y - 1.0),
        ("[ x ^ 2 - 3 t * u ] <= 0", |x, _, t, u| 3.0 * t * u - x * x),
        ("[ t u ] >= 2", |_, _, t, u| t * u - 2.0),
        ("u >= 2 [ y ^ 2 ] / 4 + x", |x, y, _, u| u - 0.5 * y * y - x),
        ("3 >= [ x ^ 2 ] + y", |x, y, _, _| 3.0 - x * x - y),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (row, slack) in rows {
        let instance = read(with_row(row));
        let copies = [Format::Cbf].into_iter().chain(FORMATS).map(|format| read(written(&instance, format)));
        for copy in copies.chain([instance.clone()]) {
            for _ in 0..100 {
                let [x, y, t, u] = [-2.0, -2.0, 0.0, 0.0].map(|least| least + 4.0 * random.f64());
                assert_eq!(verify::point(copy.problem(), &[x, y, t, u]).is_ok(), slack(x, y, t, u) >= 0.0, "{row}");
            }
        }
    }
}

#[test]
fn qcmatrix_is_not_halved() {
    let mps = "NAME\nROWS\n N obj\n L q\nCOLUMNS\n x obj 1\n y obj 1\n t obj 1\n u obj 1\nRHS\n rhs q 4\nBOUNDS\n FR b x\n FR b y\n\
        QCMATRIX q\n x x 1\n x y 0.5\n y x 0.5\n y y 2\nENDATA\n";
    assert_eq!(read(mps).problem(), read(with_row("[ x ^ 2 + x * y + 2 y ^ 2 ] <= 4")).problem());
}

#[test]
fn a_row_that_is_not_convex_is_refused_with_its_name_and_cause() {
    for (row, cause) in [
        ("[ x ^ 2 ] = 1", "it is an equation"),
        ("1 <= [ x ^ 2 ] <= 2", "it has two limits"),
        ("[ x ^ 2 + 3 x * y + y ^ 2 ] <= 1", "it curves the wrong way in `x`, `y`"),
        ("[ x ^ 2 - t ^ 2 ] <= 1", "it curves the wrong way in `t`"),
        ("[ t * u ] <= 0", "it curves the wrong way in `t`, `u`"),
        ("[ t ^ 2 - x ^ 2 ] <= 0", "it is a cone only if a bound keeps `x`"),
    ] {
        assert_refused(with_row(row), 4, &format!("`q` is not convex: {cause}"));
    }
}

#[test]
fn a_cone_is_written_as_a_quadratic_row_over_columns_of_its_own() {
    for format in FORMATS {
        let copy = read(written(&read(CBF), format));
        // The added columns are the first cone's head and the second's tail.
        let holds =
            |x: [f64; 4]| verify::point(copy.problem(), &[&x[..], &[x[0], 3.0 * x[1] - x[2] + 1.0]].concat()).is_ok();
        assert_eq!(
            [[5.0, 0.0, 2.0, 1.0], [1.9, 0.0, 2.0, 1.0], [-5.0, 0.0, 2.0, 1.0], [5.0, 0.0, 2.1, 1.0]].map(holds),
            [true, false, false, false]
        );
    }
}

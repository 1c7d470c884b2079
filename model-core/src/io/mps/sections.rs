//! The keywords of an MPS file.

use crate::io::scan::keyword;
use crate::problem::Sense;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    ObjectiveSense,
    ObjectiveName,
    /// The row whose entries order the members of the sets between markers.
    ReferenceRow,
    Rows,
    UserCuts,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sos,
    /// One triangle of `Q`.
    Triangle,
    /// The whole of `Q`.
    Square,
    /// The whole of the `Q` in one row's `xᵀQx`.
    RowSquare,
    Indicators,
    End,
    /// Something that no backend solves.
    Refused(&'static str),
}

pub(super) const SECTIONS: [(&str, Section); 28] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::ObjectiveSense),
    ("OBJSENS", Section::ObjectiveSense),
    ("OBJNAME", Section::ObjectiveName),
    ("REFROW", Section::ReferenceRow),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("DELAYEDROWS", Section::Rows),
    ("USERCUTS", Section::UserCuts),
    ("MODELCUTS", Section::UserCuts),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("SOS", Section::Sos),
    ("SETS", Section::Sos),
    ("QUADOBJ", Section::Triangle),
    ("QUADS", Section::Triangle),
    ("HESSIAN", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::Square),
    ("INDICATORS", Section::Indicators),
    ("ENDATA", Section::End),
    ("QCMATRIX", Section::RowSquare),
    ("CSECTION", Section::Refused("conic constraints")),
    ("GENCONS", Section::Refused("general constraints")),
    ("PWLOBJ", Section::Refused("piecewise-linear objectives")),
    ("SCENARIOS", Section::Refused("multiple scenarios")),
];

pub(super) const SENSES: [(&str, Sense); 8] = [
    ("MIN", Sense::Minimize),
    ("MINIMIZE", Sense::Minimize),
    ("MINIMISE", Sense::Minimize),
    ("MINIMUM", Sense::Minimize),
    ("MAX", Sense::Maximize),
    ("MAXIMIZE", Sense::Maximize),
    ("MAXIMISE", Sense::Maximize),
    ("MAXIMUM", Sense::Maximize),
];

pub(super) fn is_section(word: &str) -> bool {
    keyword(&SECTIONS, word).is_some()
}

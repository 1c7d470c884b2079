//! The values of the added columns at a point of the original.

use super::circuit::root_of;
use super::linear::Precedence;
use super::{Decomposition, Source};
use crate::problem::{Circuit, Global, Literal};
use crate::tolerance::FEASIBILITY;

/// What an added column stands for. Positions and nodes are those of its source.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// The precedence and both literals hold.
    Precedes(Precedence, [Option<Literal>; 2]),
    /// A column has a value.
    Equals(u32, f64),
    /// A column is not zero.
    Nonzero(u32),
    /// This member is the first of its set that is not zero.
    FirstNonzero(u32),
    /// The values are this row of the table.
    TableRow(u32),
    /// How far along its cycle a node is.
    Position(u32),
    /// The cycle is counted from this node.
    Root(u32),
}

impl Decomposition {
    /// The point `x` of the original, followed by the values of the added columns.
    pub fn extend(&self, x: &[f64]) -> Vec<f64> {
        let logic = self.original.logic();
        let nonzero = |&column: &u32| x[column as usize].abs() > FEASIBILITY;
        let mut extended = x.to_vec();
        let mut meanings = self.meanings.iter();
        for same in self.column_sources.chunk_by(|a, b| a == b) {
            let (global, first_nonzero) = match same[0] {
                Source::Global(k) => (Some(&logic.globals[k as usize]), None),
                Source::Sos(k) => (None, logic.sos[k as usize].members.iter().position(nonzero)),
                Source::Indicator(_) | Source::Semicontinuous(_) => (None, None),
            };
            let positions =
                if let Some(Global::Circuit(circuit)) = global { positions(circuit, x) } else { Vec::new() };
            let is_row = |k: u32| match global {
                Some(Global::Table(table)) => {
                    let row = &table.rows[k as usize * table.values.len()..];
                    table.values.iter().zip(row).all(|(value, &entry)| value.whole_at(x) == entry)
                }
                _ => false,
            };
            extended.extend(meanings.by_ref().take(same.len()).map(|&meaning| match meaning {
                Meaning::Precedes(precedence, given) => {
                    f64::from(precedence.holds(x) && given.iter().flatten().all(|literal| literal.holds(x)))
                }
                Meaning::Equals(column, value) => f64::from(x[column as usize].round() == value),
                Meaning::Nonzero(column) => f64::from(nonzero(&column)),
                Meaning::FirstNonzero(member) => f64::from(first_nonzero == Some(member as usize)),
                Meaning::TableRow(k) => f64::from(is_row(k)),
                Meaning::Position(node) => positions[node as usize].unwrap_or(1) as f64,
                Meaning::Root(node) => f64::from(positions[node as usize] == Some(1)),
            }));
        }
        extended
    }
}

/// The place of each visited node in its cycle, from 1, not counting a known root.
fn positions(circuit: &Circuit, x: &[f64]) -> Vec<Option<usize>> {
    let (mut positions, root) = (vec![None; circuit.nodes], root_of(circuit));
    for mut cycle in circuit.cycles(x).unwrap_or_default() {
        let after_root = cycle.iter().position(|&node| Some(node) == root).map_or(0, |at| at + 1);
        cycle.rotate_left(after_root);
        cycle.into_iter().zip(1..).for_each(|(node, place)| positions[node as usize] = Some(place));
    }
    positions
}

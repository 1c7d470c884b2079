//! The sections for special ordered sets and quadratic terms.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::fields::FIELDS;
use crate::io::draft::{Draft, WeightedSet};
use crate::io::error::{FileError, Quoted, Result, fail};
use crate::io::number::finite;
use crate::io::quadratic::Products;
use crate::io::scan::keyword;
use crate::problem::SosKind;

#[derive(Default)]
pub(super) struct Extensions {
    /// Whether the `SOS` section has opened a set.
    in_set: bool,
    /// The places off the diagonal that a triangle has filled.
    filled: HashSet<(u32, u32)>,
    /// Where a square is not symmetric so far: by how much the upper entry exceeds the lower, and since which line.
    lopsided: HashMap<(u32, u32), (f64, usize)>,
    /// By row, the line of its first `QCMATRIX` section and its products.
    products: BTreeMap<usize, (usize, Products)>,
    /// The row whose section is open, and the line of that.
    pub open_row: (usize, usize),
}

pub(super) fn find_column(draft: &Draft, name: &str) -> Result<u32> {
    let Some(column) = draft.columns.find(name) else { fail!("the column {} is not in COLUMNS", Quoted(name)) };
    Ok(column)
}

impl Extensions {
    /// Opens a set, or adds a member to the open one.
    pub fn set_entry(&mut self, text: &str, words: &[&str], draft: &mut Draft, line: usize) -> Result<()> {
        let is_column = |name| draft.columns.find(name).is_some();
        let in_first_field = text.len() - text.trim_start().len() < FIELDS[1].start;
        let names_member = is_column(words[0]) || (words.len() == 3 && is_column(words[1]));
        if let Some(kind) = keyword(&[("S1", SosKind::One), ("S2", SosKind::Two)], words[0])
            && (in_first_field || !names_member)
        {
            draft.sets.push(WeightedSet { line, kind, members: Vec::new() });
            self.in_set = true;
            return Ok(());
        }
        let (name, weight) = match *words {
            [member] if is_column(member) => (member, None),
            [member] => member.rsplit_once(':').map_or((member, None), |(name, weight)| (name, Some(weight))),
            [set, name] if !is_column(set) && is_column(name) => (name, None),
            [name, weight] | [_, name, weight] => (name, Some(weight)),
            _ => fail!("expected `S1 NAME`, `S2 NAME`, or a column and its weight"),
        };
        let column = find_column(draft, name)?;
        let Some(set) = draft.sets.last_mut().filter(|_| self.in_set) else {
            fail!("expected `S1` or `S2` before the first member of a set")
        };
        let weight = weight.map_or(Ok(set.members.len() as f64 + 1.0), finite)?;
        set.members.push((column, weight));
        Ok(())
    }

    /// Adds entries of `Q`. In a `triangle` each stands for its mirror image too.
    pub fn quadratic(&mut self, words: &[&str], triangle: bool, draft: &mut Draft, line: usize) -> Result<()> {
        for (i, j, value) in entries(words, draft)? {
            if triangle && i != j && !self.filled.insert((i.min(j), i.max(j))) {
                let reading = "repeats or mirrors an entry where one triangle of Q belongs; the two are added up";
                draft.warnings.add(line, words[0], reading);
            }
            if triangle || i == j {
                draft.add_symmetric(i, j, value);
                continue;
            }
            draft.add_symmetric(i, j, value / 2.0);
            let place = (i.min(j), i.max(j));
            let (excess, _) = self.lopsided.entry(place).or_insert((0.0, line));
            *excess += if i < j { value } else { -value };
            if *excess == 0.0 {
                self.lopsided.remove(&place);
            }
        }
        Ok(())
    }

    /// Adds entries of the open row's `Q`.
    pub fn row_quadratic(&mut self, words: &[&str], draft: &Draft) -> Result<()> {
        let (row, header) = self.open_row;
        let (_, products) = self.products.entry(row).or_insert((header, Vec::new()));
        products.extend(entries(words, draft)?);
        Ok(())
    }

    /// Gives the rows' products.
    pub fn finish(self, draft: &mut Draft) -> BTreeMap<usize, (usize, Products)> {
        for (line, products) in self.products.values() {
            let mut excess: HashMap<(u32, u32), f64> = HashMap::new();
            for &(i, j, value) in products.iter().filter(|it| it.0 != it.1) {
                *excess.entry((i.min(j), i.max(j))).or_default() += if i < j { value } else { -value };
            }
            if let Some((column, _)) = excess.into_iter().filter(|it| it.1 != 0.0).map(|it| it.0).min() {
                let reading =
                    "has an entry of QCMATRIX that differs from its mirror image; each counts once, as written";
                draft.warnings.add(*line, draft.columns.name(column), reading);
            }
        }
        let mut places: Vec<_> = self.lopsided.into_iter().map(|((column, _), (_, line))| (line, column)).collect();
        places.sort_unstable();
        for (line, column) in places {
            let reading = "has an entry of QMATRIX that differs from its mirror image, so both are read as their mean; \
                           one triangle belongs in QUADOBJ";
            draft.warnings.add(line, draft.columns.name(column), reading);
        }
        self.products
    }
}

/// The one or two entries of `Q` on a line.
fn entries(words: &[&str], draft: &Draft) -> Result<impl Iterator<Item = (u32, u32, f64)> + use<>> {
    if !matches!(words.len(), 3 | 5) {
        fail!("expected two columns and a number");
    }
    let i = find_column(draft, words[0])?;
    let entry = |pair: &[&str]| Ok::<_, FileError>((i, find_column(draft, pair[0])?, finite(pair[1])?));
    Ok([entry(&words[1..])?].into_iter().chain((words.len() == 5).then(|| entry(&words[3..])).transpose()?))
}

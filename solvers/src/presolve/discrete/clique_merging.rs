//! A row that allows at most one of its literals is extended by others that conflict with them all, and the rows that
//! it then contains are dropped. It keeps only the new literals that let it drop a row.

use orthant_core::problem::Literal;

use crate::engine::cliques::{CliqueTable, slot};
use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::workspace::{Verdict, Workspace};

/// The work allowed, and as much again for each literal of a clique.
const BUDGET: (usize, usize) = (1_000_000, 100);

/// The budget is enough for at least this many extensions.
const LEAST_EXTENSIONS: usize = 10;

pub struct CliqueMerging;

impl Technique for CliqueMerging {
    const NAME: &str = "clique merging";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut rows: Vec<_> = (0..model.rows.len()).filter_map(|i| Some((i, model.clique_side(i)?))).collect();
        model.work += model.matrix.num_entries();
        if rows.len() < 2 {
            return Ok(());
        }
        rows.sort_by_key(|&(i, _)| std::cmp::Reverse(model.matrix.row(i).len()));
        let (mut table, mut clique, mut budget) = (CliqueTable::empty(model.columns.len()), Vec::new(), BUDGET.0);
        for &(i, side) in &rows {
            let literal = |e: &Entry| Literal { column: e.index() as u32, value: side.times(e.value) == Side::Upper };
            clique.clear();
            clique.extend(model.matrix.row(i).iter().map(literal));
            table.push(&clique);
            budget += BUDGET.1 * clique.len();
        }
        table.add_rows(&model.snapshot_of(|i| model.clique_side(i).is_none()));
        let binary = |literal: &Literal| model.columns[literal.column as usize].is_binary();
        model.conflicts.iter().filter(|pair| pair.iter().all(binary)).for_each(|pair| table.push(pair));
        let marks = vec![0; 2 * model.columns.len()];
        let mut graph = Graph { table: &table, rows: rows.len() as u32, marks, stamp: 0, work: 0 };
        // Whether a row says no more than its list of members does.
        let mut replaceable: Vec<bool> = rows.iter().map(|&(i, _)| model.rows[i].only_limit().is_some()).collect();
        let (mut hits, mut contained) = (vec![0; rows.len()], Vec::new());
        for (own, &(i, _)) in rows.iter().enumerate() {
            if graph.work > budget || model.exhausted() {
                break;
            }
            if !model.rows[i].alive {
                continue;
            }
            let (work, members) = (graph.work, table.clique(own as u32));
            members.clone_into(&mut clique);
            if replaceable[own] {
                graph.extend(&mut clique, work + budget / LEAST_EXTENSIONS);
            }
            contained.clear();
            for &member in &clique {
                for &id in graph.rows_of(member) {
                    hits[id as usize] += 1;
                    if hits[id as usize] == table.clique(id).len() && id as usize != own && replaceable[id as usize] {
                        contained.push(id);
                    }
                    graph.work += 2;
                }
            }
            clique.iter().flat_map(|&member| graph.rows_of(member)).for_each(|&id| hits[id as usize] = 0);
            for &id in &contained {
                replaceable[id as usize] = false;
                model.remove_row(rows[id as usize].0);
            }
            if replaceable[own] {
                let mut needed: Vec<_> =
                    contained.iter().flat_map(|&id| table.clique(id)).chain(members).copied().collect();
                needed.sort_unstable();
                needed.dedup();
                replaceable[own] = needed.len() == members.len();
                model.write_clique(i, &needed);
            }
            model.spend_apart(graph.work - work);
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The limit of row `i` that any one of its binary columns can move towards, but no two.
    fn clique_side(&self, i: usize) -> Option<Side> {
        let (row, entries) = (&self.rows[i], self.matrix.row(i));
        if entries.len() < 2 || !entries.iter().all(|entry| self.columns[entry.index()].is_binary()) {
            return None;
        }
        let (mut least, mut largest) = ([f64::INFINITY; 2], 0.0f64);
        for size in entries.iter().map(|entry| entry.value.abs()) {
            (least, largest) = ([least[0].min(size), least[1].min(least[0].max(size))], largest.max(size));
        }
        let excludes_two = |side: Side| least[0] + least[1] > self.room(i, side).end(Side::Upper) + row.tolerance(side);
        Side::BOTH
            .into_iter()
            .find(|&side| (largest..least[0] + least[1]).contains(&row.room(side)) && excludes_two(side))
    }

    /// Makes row `i` say, with unit coefficients, that at most one of `members` holds.
    fn write_clique(&mut self, i: usize, members: &[Literal]) {
        let entries = self.matrix.row(i);
        if entries.len() != members.len() || entries.iter().any(|entry| entry.value.abs() != 1.0) {
            let term = |member: &Literal| Entry::new(member.column as usize, if member.value { 1.0 } else { -1.0 });
            let terms: Vec<Entry> = members.iter().map(term).collect();
            let negated = members.iter().filter(|member| !member.value).count();
            self.replace_row(i, &terms, [f64::NEG_INFINITY, 1.0 - negated as f64].map(Approx::datum));
        }
    }
}

/// A clique table whose first cliques are rows.
struct Graph<'a> {
    table: &'a CliqueTable,
    rows: u32,
    /// By literal, the stamp of the last visit to it.
    marks: Vec<u32>,
    stamp: u32,
    work: usize,
}

impl<'a> Graph<'a> {
    fn rows_of(&self, literal: Literal) -> &'a [u32] {
        let cliques = self.table.containing(literal);
        &cliques[..cliques.partition_point(|&id| id < self.rows)]
    }

    /// Marks the literals that conflict with `literal`, and calls `visit` once for each.
    fn mark_neighbours(&mut self, literal: Literal, mut visit: impl FnMut(Literal)) {
        self.stamp += 1;
        self.table.for_each_conflict(literal, |other| {
            self.work += 1;
            if std::mem::replace(&mut self.marks[slot(other)], self.stamp) != self.stamp {
                visit(other);
            }
        });
    }

    /// Adds literals to `clique`, greedily, until no other conflicts with them all or the work runs out.
    fn extend(&mut self, clique: &mut Vec<Literal>, work_limit: usize) {
        clique.sort_by_cached_key(|&member| self.rows_of(member).len());
        let mut candidates = Vec::new();
        self.mark_neighbours(clique[0], |neighbour| candidates.push(neighbour));
        clique.iter().for_each(|&member| self.marks[slot(member)] = 0);
        // Only a literal that is in some row can help to drop one.
        candidates.retain(|&other| self.marks[slot(other)] != 0 && !self.rows_of(other).is_empty());
        let mut checked = 1;
        while !candidates.is_empty() && self.work < work_limit {
            if checked == clique.len() {
                clique.push(candidates[0]);
            }
            self.mark_neighbours(clique[checked], |_| {});
            self.work += candidates.len();
            candidates.retain(|&candidate| self.marks[slot(candidate)] == self.stamp);
            checked += 1;
        }
    }
}

//! A solve with a large supernodal factor on several threads. The result does not depend on their timing.
//!
//! Each thread has a fixed group of subtrees, and its own copy of the vector for them. The panels above are pipelined:
//! one's rows among its parent's columns, the *near* ones, are handled apart, so that the *far* ones hold up nobody.

use std::ops::Range;
use std::sync::OnceLock;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place};
use faer::{Accum, MatMut, MatRef, Par};

use super::panels::{Panels, Source};
use super::schedule::{Schedule, parts};
use super::triangular::{Sweep, by_supernodes};
use crate::linalg::team::Team;

/// The entries of the factor that each thread must have, to save more than it costs to start.
const THREAD_ENTRIES: usize = 500_000;
/// A subtree is light if it has at most this share of one thread's entries.
const LIGHT: f64 = 1.0 / 16.0;
/// The entries that are read in the time that it takes to hand over a panel, and in the time to begin one.
const OVERHEADS: (f64, usize) = (20_000.0, 30);

/// One thread's subtrees and vectors.
struct Group {
    runs: Vec<Range<usize>>,
    x: Vec<f64>,
    work: Vec<f64>,
}

pub(super) struct SharedSolve {
    groups: Vec<Group>,
    top: Vec<usize>,
    /// For each of `top`, its sources among them, and its parent. Both are numbered by their place in `top`.
    sources: Vec<Vec<Source>>,
    parents: Vec<usize>,
}

fn column(x: &mut [f64]) -> MatMut<'_, f64> {
    let len = x.len();
    MatMut::from_column_major_slice_mut(x, len, 1)
}

/// `out −= matrix · x`.
fn subtract(out: &mut [f64], matrix: MatRef<'_, f64>, x: &[f64]) {
    matmul(column(out), Accum::Add, matrix, MatRef::from_column_major_slice(x, x.len(), 1), -1.0, Par::Seq);
}

/// A panel's diagonal block, near rows and far rows.
fn blocks<'a>(shape: &Panels, values: &'a [f64], panel: usize) -> [MatRef<'a, f64>; 3] {
    let (_, width, below) = shape.pattern(panel);
    let (diagonal, rest) =
        MatRef::from_column_major_slice(&values[shape.span(panel)], width + below.len(), width).split_at_row(width);
    let parent = shape.parent(panel);
    let (near, far) =
        rest.split_at_row(below.partition_point(|&row| shape.columns(parent..parent + 1).end > row as usize));
    [diagonal, near, far]
}

impl SharedSolve {
    /// `None` if one thread would do as well.
    pub fn new(shape: &Panels, size: usize, threads: usize) -> Option<Self> {
        let threads = Some(threads.min(shape.num_values() / THREAD_ENTRIES)).filter(|&threads| threads > 1)?;
        let work = |panel: usize| (shape.span(panel).len() + OVERHEADS.1) as f64;
        let Schedule { subtrees, top } = Schedule::new(shape, work, LIGHT / threads as f64, OVERHEADS.0)?;
        let mut loads = vec![(0.0, Vec::new()); threads];
        for (run, work) in subtrees {
            let least = loads.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0))?;
            least.0 += work;
            least.1.push(run);
        }
        let groups = loads.into_iter().map(|(_, runs)| Group { runs, x: vec![0.0; size], work: vec![0.0; size] });
        let mut places = vec![None; shape.len() + 1];
        top.iter().enumerate().for_each(|(place, &panel)| places[panel] = Some(place as u32));
        let renumber = |source: &Source| Some(Source { panel: places[source.panel as usize]?, ..*source });
        let sources = top.iter().map(|&panel| shape.sources_of(panel).iter().filter_map(renumber).collect()).collect();
        let parents = top.iter().map(|&panel| places[shape.parent(panel)].map_or(top.len(), |k| k as usize)).collect();
        Some(Self { groups: groups.collect(), top, sources, parents })
    }

    /// Overwrites `x` with `(LDLᵀ)⁻¹ x`.
    pub fn solve(&mut self, shape: &Panels, values: &[f64], x: &mut [f64]) {
        let top: Vec<_> = self.top.iter().map(|&panel| shape.columns(panel..panel + 1)).collect();
        let idle = &mut vec![(); self.groups.len()];
        Team::share(idle, self.groups.iter_mut(), |_, (), group| {
            top.iter().for_each(|columns| group.x[columns.clone()].fill(0.0));
            for run in &group.runs {
                group.x[shape.columns(run.clone())].copy_from_slice(&x[shape.columns(run.clone())]);
                by_supernodes(shape, values, Sweep::Forward, run.clone(), &mut group.x, &mut group.work);
            }
            Some(())
        });
        self.groups.iter().for_each(|group| top.iter().cloned().flatten().for_each(|j| x[j] += group.x[j]));
        self.forward(shape, values, parts(x, top.iter().cloned()));
        self.backward(shape, values, parts(x, top.iter().cloned()));
        Team::share(idle, self.groups.iter_mut(), |_, (), group| {
            top.iter().for_each(|columns| group.x[columns.clone()].copy_from_slice(&x[columns.clone()]));
            for run in &group.runs {
                by_supernodes(shape, values, Sweep::Backward, run.clone(), &mut group.x, &mut group.work);
            }
            Some(())
        });
        for group in &self.groups {
            let runs = group.runs.iter().map(|run| shape.columns(run.clone()));
            runs.for_each(|columns| x[columns.clone()].copy_from_slice(&group.x[columns]));
        }
    }

    fn forward(&self, shape: &Panels, values: &[f64], parts: Vec<&mut [f64]>) {
        // What each panel adds to its near and far rows.
        let changes: Vec<[OnceLock<Vec<f64>>; 2]> = vec![Default::default(); self.top.len()];
        Team::share(&mut vec![(); self.groups.len()], parts.into_iter().enumerate(), |team, (), (k, x)| {
            let first = shape.pattern(self.top[k]).0;
            for source in &self.sources[k] {
                let (from, start) = (source.panel as usize, source.start as usize);
                let near = team.wait(&changes[from][0])?;
                let change = if start == 0 { near } else { &team.wait(&changes[from][1])?[start - near.len()..] };
                let rows = &shape.pattern(self.top[from]).2[start..][..source.count as usize];
                rows.iter().zip(change).for_each(|(&row, change)| x[row as usize - first] += change);
            }
            let [diagonal, near, far] = blocks(shape, values, self.top[k]);
            solve_unit_lower_triangular_in_place(diagonal, column(x), Par::Seq);
            for (block, result) in [near, far].into_iter().zip(&changes[k]) {
                let mut change = vec![0.0; block.nrows()];
                subtract(&mut change, block, x);
                result.set(change).ok()?;
            }
            x.iter_mut().enumerate().for_each(|(j, entry)| *entry /= diagonal[(j, j)]);
            Some(())
        });
    }

    fn backward(&self, shape: &Panels, values: &[f64], parts: Vec<&mut [f64]>) {
        let solved: Vec<OnceLock<&[f64]>> = vec![OnceLock::new(); self.top.len()];
        let gathered = &mut vec![Vec::new(); self.groups.len()];
        Team::share(gathered, parts.into_iter().enumerate().rev(), |team, gathered, (k, x)| {
            let [diagonal, near, far] = blocks(shape, values, self.top[k]);
            let (near_rows, far_rows) = shape.pattern(self.top[k]).2.split_at(near.nrows());
            for (block, mut rows) in [(far, far_rows), (near, near_rows)] {
                let mut ancestor = k;
                gathered.clear();
                while !rows.is_empty() {
                    ancestor = self.parents[ancestor];
                    let own;
                    let (first, width, _) = shape.pattern(self.top[ancestor]);
                    (own, rows) = rows.split_at(rows.partition_point(|&row| (row as usize) < first + width));
                    if !own.is_empty() {
                        let solved = team.wait(&solved[ancestor])?;
                        gathered.extend(own.iter().map(|&row| solved[row as usize - first]));
                    }
                }
                subtract(x, block.transpose(), gathered);
            }
            solve_unit_upper_triangular_in_place(diagonal.transpose(), column(x), Par::Seq);
            solved[k].set(x).ok()
        });
    }
}

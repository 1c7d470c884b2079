//! Forms `A Θ Aᵀ` for a diagonal `Θ`, in a triangle whose pattern is known.
//!
//! A short column goes in whole, each product to a place found beforehand. That list would be too large for the long
//! columns, so they go in by runs: one column of the triangle at a time, through a dense work vector.

use std::ops::Range;

use crate::linalg::cholesky::{Sparse, parts};
use crate::linalg::team::{Team, worth_starting};

/// The longest column whose products are listed. The list then has at most 50 bytes for each entry of `A`.
const SHORT: usize = 24;

/// The products that a thread takes on at once.
const BATCH: usize = 200_000;

/// The entries `start..=last` of a column, which are all multiplied by the last of them.
#[derive(Clone, Copy)]
struct Run {
    column: u32,
    start: u32,
    last: u32,
}

pub(super) struct Gram {
    /// `A`, with each column sorted so that the triangle's column for an entry holds the entries up to that one.
    pub columns: Sparse,
    /// Where each product of the short columns goes.
    places: Vec<u32>,
    /// Each column of the triangle that has runs, with where they are in `runs`.
    nodes: Vec<(usize, Range<usize>)>,
    runs: Vec<Run>,
    /// The parts of `nodes` that are a task each.
    batches: Vec<Range<usize>>,
    /// A vector of zeros for each thread.
    work: Vec<Vec<f64>>,
}

impl Gram {
    /// Prepares to add into `triangle`, given `columns` sorted as [`columns`](Self::columns) is.
    pub fn new(columns: Sparse, triangle: &Sparse, threads: usize) -> Self {
        let size = triangle.num_columns();
        let (mut first_place, mut listed) = (Vec::with_capacity(columns.num_columns()), 0);
        let mut column_of = Vec::with_capacity(columns.indices.len());
        for j in 0..columns.num_columns() {
            let length = columns.span(j).len();
            column_of.extend(std::iter::repeat_n(j as u32, length));
            first_place.push(listed);
            listed += if length <= SHORT { length * (length + 1) / 2 } else { 0 };
        }
        let by_node = Sparse::pattern(size, |buckets| {
            columns.indices.iter().enumerate().for_each(|(e, &node)| buckets.put(node, e as u32));
        });
        let (mut places, mut nodes, mut runs) = (vec![0; listed], Vec::new(), Vec::new());
        let mut place_of = vec![0; size];
        for node in 0..size {
            triangle.span(node).for_each(|place| place_of[triangle.indices[place] as usize] = place as u32);
            let runs_before = runs.len();
            for &last in by_node.indices_of(node) {
                let column = column_of[last as usize];
                let span = columns.span(column as usize);
                if span.len() > SHORT {
                    runs.push(Run { column, start: span.start as u32, last });
                    continue;
                }
                let rank = last as usize - span.start;
                let own = &mut places[first_place[column as usize] + rank * (rank + 1) / 2..][..=rank];
                own.iter_mut().zip(&columns.indices[span]).for_each(|(place, &i)| *place = place_of[i as usize]);
            }
            if runs.len() > runs_before {
                nodes.push((node, runs_before..runs.len()));
            }
        }
        let (mut batches, mut start, mut products) = (Vec::new(), 0, 0);
        for (k, (_, own)) in nodes.iter().enumerate() {
            products += runs[own.clone()].iter().map(|run| (run.last - run.start) as usize).sum::<usize>();
            if products > BATCH || k + 1 == nodes.len() {
                batches.push(start..k + 1);
                (start, products) = (k + 1, 0);
            }
        }
        let work = vec![vec![0.0; size]; worth_starting(threads, batches.len() as f64 * BATCH as f64)];
        Self { columns, places, nodes, runs, batches, work }
    }

    /// Adds the product to `triangle`.
    pub fn add_to(&mut self, triangle: &mut Sparse, theta: &[f64]) {
        let (sums, mut places) = (&mut triangle.values[..], &self.places[..]);
        for (span, &theta) in self.columns.starts.windows(2).zip(theta) {
            let values = &self.columns.values[span[0] as usize..span[1] as usize];
            if values.len() > SHORT {
                continue;
            }
            for (rank, last) in values.iter().enumerate() {
                let (own, rest) = places.split_at(rank + 1);
                own.iter().zip(values).for_each(|(&place, value)| sums[place as usize] += theta * last * value);
                places = rest;
            }
        }
        let Sparse { starts, indices, values } = triangle;
        let spans = self.batches.iter().map(|batch| {
            let nodes = &self.nodes[batch.clone()];
            starts[nodes[0].0] as usize..starts[nodes[nodes.len() - 1].0 + 1] as usize
        });
        let tasks = self.batches.iter().zip(parts(values, spans));
        Team::share(&mut self.work, tasks, |_, work, (batch, sums)| {
            let offset = starts[self.nodes[batch.start].0] as usize;
            for (node, runs) in &self.nodes[batch.clone()] {
                for run in &self.runs[runs.clone()] {
                    let factor = self.columns.values[run.last as usize] * theta[run.column as usize];
                    let entries = self.columns.entries(run.start as usize..run.last as usize + 1);
                    entries.for_each(|(other, value)| work[other] += factor * value);
                }
                let span = starts[*node] as usize..starts[node + 1] as usize;
                for (&other, sum) in indices[span.clone()].iter().zip(&mut sums[span.start - offset..]) {
                    *sum += std::mem::take(&mut work[other as usize]);
                }
            }
            Some(())
        });
    }
}

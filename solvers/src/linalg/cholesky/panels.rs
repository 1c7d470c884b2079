//! The layout of a supernodal factor.
//!
//! A *panel* is a supernode, or a slice of a wide one: a dense column-major block of its own columns' rows, then the
//! rows below. Its *sources* are the earlier panels with a row among its columns.

use std::ops::Range;

/// The most columns in a panel.
const WIDTH: usize = 192;
/// What it costs to move an entry of an update to its place, in dense multiplications.
const SCATTER: usize = 12;

/// The rows `start..start + count` below `panel`, which are those among the columns of some later panel.
#[derive(Clone, Copy, Default)]
pub(super) struct Source {
    pub panel: u32,
    pub start: u32,
    pub count: u32,
}

/// The pattern of a factor whose columns are in postorder.
pub(super) struct Panels {
    /// Where each panel's columns, rows below, values and sources begin, and where the last one's end.
    column_starts: Vec<u32>,
    row_starts: Vec<usize>,
    value_starts: Vec<usize>,
    source_starts: Vec<usize>,
    rows: Vec<u32>,
    sources: Vec<Source>,
    /// The panel of each column.
    owners: Vec<u32>,
}

impl Panels {
    /// From each supernode's columns and the ascending rows below them.
    pub fn new<'a>(supernodes: impl Iterator<Item = (Range<usize>, &'a [u32])>) -> Self {
        let mut it = Self {
            column_starts: vec![0],
            row_starts: vec![0],
            value_starts: vec![0],
            source_starts: Vec::new(),
            rows: Vec::new(),
            sources: Vec::new(),
            owners: Vec::new(),
        };
        for (columns, below) in supernodes {
            let width = columns.len().div_ceil(columns.len().div_ceil(WIDTH));
            for first in columns.clone().step_by(width) {
                let end = columns.end.min(first + width);
                it.owners.resize(end, it.len() as u32);
                it.rows.extend((end as u32..columns.end as u32).chain(below.iter().copied()));
                it.value_starts.push(it.num_values() + (end - first) * (columns.end - first + below.len()));
                it.row_starts.push(it.rows.len());
                it.column_starts.push(end as u32);
            }
        }
        it.find_sources();
        it
    }

    fn find_sources(&mut self) {
        let owners = &self.owners;
        let each = |visit: &mut dyn FnMut(usize, Source)| {
            for panel in 0..self.len() {
                let mut start = 0;
                for run in self.pattern(panel).2.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                    let count = run.len() as u32;
                    visit(owners[run[0] as usize] as usize, Source { panel: panel as u32, start, count });
                    start += count;
                }
            }
        };
        let mut next = vec![0; self.len() + 2];
        each(&mut |target, _| next[target + 2] += 1);
        (2..next.len()).for_each(|k| next[k] += next[k - 1]);
        let mut sources = vec![Source::default(); next[self.len() + 1]];
        each(&mut |target, source| {
            sources[next[target + 1]] = source;
            next[target + 1] += 1;
        });
        (self.source_starts, self.sources) = (next, sources);
    }

    /// Puts last among each panel's sources those in `top`, in its order.
    pub fn put_last(&mut self, top: &[usize]) {
        let mut ranks = vec![0; self.len()];
        top.iter().enumerate().for_each(|(rank, &panel)| ranks[panel] = rank + 1);
        for &panel in top {
            let sources = &mut self.sources[self.source_starts[panel]..self.source_starts[panel + 1]];
            sources.sort_by_key(|source| ranks[source.panel as usize]);
        }
    }

    /// The work of taking in a panel's sources and factorising it.
    pub fn work(&self, panel: usize) -> f64 {
        let update = |source: &Source| {
            let (_, width, below) = self.pattern(source.panel as usize);
            (below.len() - source.start as usize) as f64 * f64::from(source.count) * (width + SCATTER) as f64
        };
        let own = self.span(panel).len() as f64 * (self.pattern(panel).1 / 2 + SCATTER) as f64;
        own + self.sources_of(panel).iter().map(update).sum::<f64>()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.column_starts.len() - 1
    }

    pub fn num_values(&self) -> usize {
        self.value_starts[self.value_starts.len() - 1]
    }

    /// The first column, width and rows below of a panel.
    #[inline(always)]
    pub fn pattern(&self, panel: usize) -> (usize, usize, &[u32]) {
        let (first, end) = (self.column_starts[panel] as usize, self.column_starts[panel + 1] as usize);
        (first, end - first, &self.rows[self.row_starts[panel]..self.row_starts[panel + 1]])
    }

    /// The columns of a run of panels.
    pub fn columns(&self, run: Range<usize>) -> Range<usize> {
        self.column_starts[run.start] as usize..self.column_starts[run.end] as usize
    }

    /// A panel's parent in the elimination tree, or the number of panels if it has none.
    pub fn parent(&self, panel: usize) -> usize {
        self.pattern(panel).2.first().map_or(self.len(), |&row| self.owners[row as usize] as usize)
    }

    /// Where a panel's block lies among the values.
    #[inline(always)]
    pub fn span(&self, panel: usize) -> Range<usize> {
        self.value_starts[panel]..self.value_starts[panel + 1]
    }

    /// A panel's sources, in the order in which they are likely to be finished.
    #[inline(always)]
    pub fn sources_of(&self, panel: usize) -> &[Source] {
        &self.sources[self.source_starts[panel]..self.source_starts[panel + 1]]
    }
}

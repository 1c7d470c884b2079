//! From a problem to the model under reduction, and from what is left of it back to a problem.

use orthant_core::problem::{self, Logic, Parts, Problem};
use orthant_core::solver::Context;
use orthant_core::tolerance::{HUGE, INTEGRALITY};

use super::approx::Approx;
use super::interval::{Interval, Side};
use super::matrix::Matrix;
use super::postsolve::Trail;
use super::queue::Queue;
use super::state::{Column, Row};
use super::tolerance::NEGLIGIBLE;
use super::workspace::Workspace;
use super::{Presolved, Reduction};

/// The work allowed for each entry, row and column. It keeps presolve linear on any input.
pub const WORK_PER_ITEM: usize = 400;

/// The work allowed to any problem on top of that.
const LEAST_WORK: usize = 1_000_000;

/// The range as data of the problem, with huge ends made infinite.
pub fn data(lower: f64, upper: f64) -> [Approx; 2] {
    Side::BOTH.map(|side| Approx::datum(interval(lower, upper)[side]))
}

/// The interval with huge ends made infinite.
pub fn interval(lower: f64, upper: f64) -> Interval {
    let lower = if lower <= -HUGE { f64::NEG_INFINITY } else { lower };
    Interval::new(lower, if upper >= HUGE { f64::INFINITY } else { upper })
}

impl<'a> Workspace<'a> {
    /// The model of `problem`, or the answer if its bounds already settle the matter or are too large to work with.
    pub fn load(problem: &'a Problem, discrete: bool, context: &'a Context) -> Result<Self, Presolved> {
        let (m, n) = (problem.num_rows(), problem.num_columns());
        let mut edits = 0;
        let mut columns = Vec::with_capacity(n);
        for j in 0..n {
            let (written, integer) =
                (interval(problem.lower()[j], problem.upper()[j]), discrete && problem.integer()[j]);
            let mut bounds = written;
            if integer {
                bounds = written.rounded(INTEGRALITY);
                edits += usize::from(bounds != written);
            }
            columns.push(Column::new(bounds, problem.cost()[j], integer));
        }
        let limits = problem.row_lower().iter().zip(problem.row_upper());
        let mut rows: Vec<Row> = limits.map(|(&lower, &upper)| Row::new(data(lower, upper))).collect();
        for range in columns.iter().map(|column| column.bounds).chain(rows.iter().map(|row| row.limits)) {
            if range.lower() > range.upper() {
                return Err(Presolved::Infeasible);
            }
            if range.lower() >= HUGE || range.upper() <= -HUGE {
                return Err(Presolved::Unchanged);
            }
        }
        if let Some(hessian) = problem.hessian() {
            hessian.for_each_entry(|j, _, _| columns[j].quadratic = true);
        }
        let source = problem.matrix();
        let by_row = source.is_row_major();
        let matrix = if by_row { Matrix::new(source.rows(), n, true) } else { Matrix::new(source.columns(), m, false) };
        for (i, place) in rows.iter_mut().enumerate() {
            // The sums of a local copy stay in registers.
            let mut row = *place;
            let limits = Side::BOTH.map(|side| u32::from(row.limits.has(side)));
            for entry in matrix.row(i) {
                let (column, flip) = (&mut columns[entry.index()], usize::from(entry.value < 0.0));
                row.include(entry.value, column.bounds);
                column.locks = [column.locks[0] + limits[flip], column.locks[1] + limits[1 - flip]];
            }
            *place = row;
        }
        Ok(Self {
            original: problem,
            context,
            matrix,
            rows,
            columns,
            offset: Approx::datum(problem.offset()),
            logic: Logic::default(),
            row_queue: Queue::full(m),
            column_queue: Queue::full(n),
            trail: Trail::new(!discrete),
            discrete,
            dual_reductions: true,
            disabled: &[],
            conflicts: Vec::new(),
            debug_solution: None,
            size: m + n,
            edits,
            coefficient_edits: 0,
            work: 0,
            reading: Default::default(),
            work_limit: WORK_PER_ITEM * (source.num_entries() + m + n) + LEAST_WORK,
            next_poll: 0,
            dense: vec![0.0; n],
        })
    }

    /// Discards everything but row `i` and its columns, so that a solver finds its certificate at once.
    pub fn isolate(&mut self, i: usize) {
        self.rows.iter_mut().enumerate().for_each(|(k, row)| row.alive = k == i);
        self.columns.iter_mut().for_each(|column| (column.alive, column.cost) = (false, 0.0));
        self.matrix.row(i).iter().for_each(|entry| self.columns[entry.index()].alive = true);
    }

    /// The range to give a solver, which knows nothing of errors. For a search it is wide enough to keep every point;
    /// the answer to a continuous problem is checked by its duals instead.
    fn handed_on(&self, [lower, upper]: [Approx; 2], (smallest, largest): (f64, f64)) -> (f64, f64) {
        let end = |end: Approx, side: Side| match self.discrete {
            true if !end.resolves(smallest) => end.end(side),
            true if end.error > NEGLIGIBLE * largest.min(1.0) => end.safe(side),
            _ => end.value,
        };
        let (low, high) = (end(lower, Side::Lower), end(upper, Side::Upper));
        (low.min(high), low.max(high))
    }

    /// The problem as it stands, for the engine: in the original numbering, and without logic or Hessian.
    pub fn snapshot(&self) -> Problem {
        self.snapshot_of(|_| true)
    }

    /// The same, with only the `wanted` rows.
    pub fn snapshot_of(&self, wanted: impl Fn(usize) -> bool) -> Problem {
        let rows: Vec<u32> =
            (0..self.rows.len()).filter(|&i| self.rows[i].alive && wanted(i)).map(|i| i as u32).collect();
        let (mut starts, mut indices, mut values, mut sorted) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for &i in &rows {
            self.matrix.row(i as usize).clone_into(&mut sorted);
            sorted.sort_unstable_by_key(|entry| entry.index());
            indices.extend(sorted.iter().map(|entry| entry.index() as u32));
            values.extend(sorted.iter().map(|entry| entry.value));
            starts.push(indices.len());
        }
        let gone = Column::new(Interval::point(0.0), 0.0, true);
        let columns = self.columns.iter().map(|column| if column.alive { column } else { &gone });
        self.parts(problem::Matrix::from_rows(self.columns.len(), starts, indices, values), &rows, columns)
            .into_problem()
    }

    fn parts<'c>(
        &self,
        matrix: problem::Matrix,
        rows: &[u32],
        columns: impl Iterator<Item = &'c Column> + Clone,
    ) -> Parts {
        let rows = rows.iter().map(|&i| &self.rows[i as usize]);
        let mut parts = Parts::linear(
            matrix,
            columns.clone().map(|column| column.cost).collect(),
            columns.clone().map(|column| self.handed_on(Side::BOTH.map(|side| column.bound(side)), (1.0, 1.0))).unzip(),
            rows.map(|row| self.handed_on(Side::BOTH.map(|side| row.limit(side)), (row.smallest, row.largest))).unzip(),
        );
        (parts.sense, parts.offset) = (self.original.sense(), self.offset.value);
        parts.integer = columns.map(|column| column.integer).collect::<Vec<_>>().into();
        parts
    }

    /// The rows and columns that are left, as a problem without logic.
    pub fn extract(self) -> Reduction {
        let rows: Vec<u32> = (0..self.rows.len() as u32).filter(|&i| self.rows[i as usize].alive).collect();
        let columns: Vec<u32> = (0..self.columns.len() as u32).filter(|&j| self.columns[j as usize].alive).collect();
        let mut position = vec![u32::MAX; self.columns.len()];
        columns.iter().enumerate().for_each(|(k, &j)| position[j as usize] = k as u32);

        // Filling the columns row by row leaves each of them sorted.
        let mut starts = vec![0; columns.len() + 2];
        for &i in &rows {
            self.matrix.row(i as usize).iter().for_each(|entry| starts[position[entry.index()] as usize + 2] += 1);
        }
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let entries = starts[columns.len() + 1];
        let (mut indices, mut values) = (vec![0; entries], vec![0.0; entries]);
        for (k, &i) in rows.iter().enumerate() {
            for entry in self.matrix.row(i as usize) {
                let next = &mut starts[position[entry.index()] as usize + 1];
                (indices[*next], values[*next]) = (k as u32, entry.value);
                *next += 1;
            }
        }
        starts.pop();

        let matrix = problem::Matrix::from_columns(rows.len(), starts, indices, values);
        let mut parts = self.parts(matrix, &rows, columns.iter().map(|&j| &self.columns[j as usize]));
        parts.hessian = self.original.hessian().map(|hessian| {
            let mut entries = Vec::new();
            hessian.for_each_entry(|i, j, q| entries.push((position[i] as usize, position[j] as usize, q)));
            entries.retain(|&(i, j, _)| i.max(j) < columns.len());
            problem::Matrix::from_entries(columns.len(), columns.len(), entries)
        });
        parts.hessian.take_if(|hessian| hessian.num_entries() == 0);
        Reduction {
            problem: parts.into_problem(),
            shape: (self.rows.len(), self.columns.len()),
            debug_solution: self.debug_solution.map(|known| columns.iter().map(|&j| known.point[j as usize]).collect()),
            sources: self.trail.sources(&columns, self.original.num_columns()),
            given_columns: self.original.num_columns(),
            conflicts: Vec::new(),
            implied_integers: vec![false; columns.len()],
            rows,
            columns,
            trail: self.trail,
            fates: Default::default(),
        }
    }
}

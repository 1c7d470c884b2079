//! Growing stores of sparse rows.

use std::sync::OnceLock;

use crate::problem::{Line, Lines, Matrix, Row};

/// Compressed rows that can be appended to.
#[derive(Clone, Debug)]
pub(crate) struct SparseRows {
    pub(crate) starts: Vec<usize>,
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Default for SparseRows {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl SparseRows {
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn lines(&self) -> Lines<'_> {
        Lines { starts: &self.starts, indices: &self.indices, values: &self.values }
    }

    /// Appends a row whose columns ascend.
    pub(crate) fn push(&mut self, terms: impl IntoIterator<Item = (u32, f64)>) {
        for (column, value) in terms {
            self.indices.push(column);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }

    pub(crate) fn append(&mut self, lines: Lines<'_>) {
        let offset = self.indices.len();
        self.starts.extend(lines.starts[1..].iter().map(|start| start + offset));
        self.indices.extend_from_slice(lines.indices);
        self.values.extend_from_slice(lines.values);
    }

    /// Appends rows with each coefficient times the factor of its column. A term whose factor is 0 is dropped.
    pub(crate) fn append_rescaled(&mut self, lines: Lines<'_>, factors: &[f64]) {
        for line in lines.iter() {
            self.push(line.iter().map(|(j, value)| (j as u32, factors[j] * value)).filter(|term| term.1 != 0.0));
        }
    }

    pub(crate) fn into_matrix(self, columns: usize) -> Matrix {
        Matrix::from_rows(columns, self.starts, self.indices, self.values)
    }
}

/// A model's plain rows. Edits queue up beside the matrix and are merged into it once, when it is next read.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    compressed: Matrix,
    added: SparseRows,
    /// `(row, column, value)` for each coefficient that has been set, in that order.
    changes: Vec<(u32, u32, f64)>,
    merged: OnceLock<Matrix>,
}

impl Default for Rows {
    fn default() -> Self {
        SparseRows::default().into_matrix(0).into()
    }
}

impl From<Matrix> for Rows {
    fn from(compressed: Matrix) -> Self {
        Self { compressed, added: SparseRows::default(), changes: Vec::new(), merged: OnceLock::new() }
    }
}

impl Rows {
    pub(crate) fn matrix(&self, columns: usize) -> &Matrix {
        if self.added.len() + self.changes.len() == 0 && self.compressed.num_columns() == columns {
            return &self.compressed;
        }
        self.merged.get_or_init(|| {
            let mut changes = self.changes.clone();
            changes.sort_by_key(|change| change.0);
            let (mut changes, mut all) = (changes.chunk_by(|a, b| a.0 == b.0).peekable(), SparseRows::default());
            for (row, line) in self.compressed.rows().iter().chain(self.added.lines().iter()).enumerate() {
                let old = line.iter().map(|(column, value)| (column as u32, value));
                let Some(changes) = changes.next_if(|changes| changes[0].0 as usize == row) else {
                    all.push(old);
                    continue;
                };
                // The sort is stable, so the last value for a column is the latest.
                let mut terms: Vec<_> = old.chain(changes.iter().map(|&(_, column, value)| (column, value))).collect();
                terms.sort_by_key(|term| term.0);
                all.push(
                    terms.chunk_by(|a, b| a.0 == b.0).map(|same| same[same.len() - 1]).filter(|term| term.1 != 0.0),
                );
            }
            all.into_matrix(columns)
        })
    }

    /// Must precede any change to the rows or to the number of columns.
    pub(crate) fn reopen(&mut self) {
        if let Some(merged) = self.merged.take() {
            *self = merged.into();
        }
    }

    pub(crate) fn append(&mut self, rows: SparseRows, columns: usize) {
        if self.compressed.num_columns() + self.compressed.num_rows() + self.added.len() + self.changes.len() == 0 {
            self.compressed = rows.into_matrix(columns);
        } else {
            self.added.append(rows.lines());
        }
    }

    /// Replaces a coefficient, which may be or become zero.
    pub(crate) fn set(&mut self, row: u32, column: u32, value: f64) {
        self.reopen();
        self.changes.push((row, column, value));
    }
}

/// Linear expressions, by number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forms {
    terms: SparseRows,
    constants: Vec<f64>,
}

impl Forms {
    pub(crate) fn len(&self) -> u32 {
        self.constants.len() as u32
    }

    pub(crate) fn get(&self, form: u32) -> Form<'_> {
        Form { terms: self.terms.lines().get(form as usize), constant: self.constants[form as usize] }
    }

    pub(crate) fn push(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, constant: f64) -> u32 {
        self.terms.push(terms);
        self.constants.push(constant);
        self.len() - 1
    }

    /// The forms with each coefficient times the factor of its column. A term whose factor is 0 is dropped.
    pub(crate) fn rescaled(&self, factors: &[f64]) -> Self {
        let mut terms = SparseRows::default();
        terms.append_rescaled(self.terms.lines(), factors);
        Self { terms, constants: self.constants.clone() }
    }
}

/// A linear expression.
#[derive(Clone, Copy)]
pub(crate) struct Form<'a> {
    pub(crate) terms: Line<'a>,
    pub(crate) constant: f64,
}

impl<'a> Form<'a> {
    pub(crate) fn at(self, x: &[f64]) -> f64 {
        self.constant + self.terms.dot(x)
    }

    /// The terms, times `scale`.
    pub(crate) fn scaled(self, scale: f64) -> impl Iterator<Item = (u32, f64)> + 'a {
        self.terms.iter().map(move |(column, value)| (column as u32, scale * value))
    }

    /// The row that holds the expression within limits.
    pub(crate) fn within(self, lower: f64, upper: f64) -> Row {
        Row { terms: self.scaled(1.0).collect(), lower: lower - self.constant, upper: upper - self.constant }
    }
}

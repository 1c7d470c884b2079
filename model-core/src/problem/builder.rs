//! Making a problem without a model or a file.

use super::{Cone, Indicator, Literal, Logic, Matrix, Parts, Problem, Row, Semicontinuous, Sense, Sos};

/// Makes a [`Problem`] column by column and row by row. Nothing is checked until [`build`](Self::build).
///
/// Costs are given as written: for a maximum, `build` negates them.
#[derive(Clone, Debug, Default)]
pub struct ProblemBuilder {
    sense: Sense,
    offset: f64,
    /// The cost, the bounds, and whether it is integer.
    columns: Vec<(f64, f64, f64, bool)>,
    rows: Vec<Row>,
    products: Vec<(u32, u32, f64)>,
    logic: Logic,
}

/// What is wrong with the pieces given to a [`ProblemBuilder`], and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct InvalidProblem {
    place: String,
    cause: String,
}

impl Problem {
    /// Begins a problem with no columns.
    pub fn builder(sense: Sense) -> ProblemBuilder {
        ProblemBuilder { sense, ..ProblemBuilder::default() }
    }
}

impl ProblemBuilder {
    /// Adds a continuous column, and gives its number.
    pub fn column(&mut self, cost: f64, lower: f64, upper: f64) -> u32 {
        self.columns.push((cost, lower, upper, false));
        (self.columns.len() - 1) as u32
    }

    /// Adds an integer column, and gives its number.
    pub fn integer_column(&mut self, cost: f64, lower: f64, upper: f64) -> u32 {
        self.columns.push((cost, lower, upper, true));
        (self.columns.len() - 1) as u32
    }

    /// Adds `lower ≤ Σ value · x[column] ≤ upper`, and gives its number. Repeated columns are summed.
    pub fn row(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, lower: f64, upper: f64) -> usize {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower, upper });
        self.rows.len() - 1
    }

    /// Adds a constant to the objective.
    pub fn constant(&mut self, value: f64) {
        self.offset += value;
    }

    /// Adds `value · x[first] · x[second]` to the objective.
    pub fn product(&mut self, first: u32, second: u32, value: f64) {
        self.products.push((first, second, value));
    }

    /// Adds a row that binds only while a binary column has a given value.
    pub fn indicator(&mut self, indicator: Indicator) {
        self.logic.indicators.push(indicator);
    }

    /// Adds a special ordered set.
    pub fn sos(&mut self, set: Sos) {
        self.logic.sos.push(set);
    }

    /// Adds a second-order cone.
    pub fn cone(&mut self, cone: Cone) {
        self.logic.cones.push(cone);
    }

    /// Makes a column zero or within the bounds that it was given.
    pub fn semicontinuous(&mut self, column: u32) {
        self.logic.semicontinuous.push(Semicontinuous { column, lower: 0.0, upper: 0.0 });
    }

    /// The problem, or the first mistake: a NaN, an infinite coefficient, a bound that no number meets, a column that
    /// does not exist, or a switch that is not binary. Bounds that cross are no mistake, but make it infeasible.
    pub fn build(mut self) -> Result<Problem, InvalidProblem> {
        let (rows, columns, sign) = (self.rows.len(), self.columns.len(), self.sense.sign());
        finite(self.offset).map_err(|cause| InvalidProblem { place: "the objective's constant".into(), cause })?;
        each("column", &self.columns, |&(cost, lower, upper, _)| finite(cost).and(limits(lower, upper)))?;
        each("row", &self.rows, |row| self.check_row(row))?;
        each("product", &self.products, |&(i, j, value)| self.exists(i).and(self.exists(j)).and(finite(value)))?;
        each("indicator", &self.logic.indicators, |indicator| {
            self.check_row(&indicator.row).and(self.check_switch(indicator.when))?;
            distinct(indicator.row.terms.iter().map(|term| term.0))
        })?;
        each("special ordered set", &self.logic.sos, |set| {
            set.members.iter().try_for_each(|&member| self.exists(member)).and(distinct(set.members.iter().copied()))
        })?;
        each("cone", &self.logic.cones, |cone| {
            cone.entries().iter().try_for_each(|entry| self.check_terms(&entry.terms).and(finite(entry.constant)))
        })?;
        self.logic.semicontinuous.sort_by_key(|semi| semi.column);
        self.logic.semicontinuous.dedup();
        each("semicontinuous column", &self.logic.semicontinuous, |semi| self.exists(semi.column))?;

        self.logic.indicators.iter_mut().for_each(|indicator| indicator.row.terms.retain(|term| term.1 != 0.0));
        for semi in &mut self.logic.semicontinuous {
            let (_, lower, upper, _) = &mut self.columns[semi.column as usize];
            (semi.lower, semi.upper) = (*lower, *upper);
            (*lower, *upper) = if lower > upper { (0.0, 0.0) } else { (lower.min(0.0), upper.max(0.0)) };
        }
        let entries = self.rows.iter().enumerate();
        let entries = entries.flat_map(|(i, row)| row.terms.iter().map(move |&(j, value)| (i, j as usize, value)));
        let matrix = Matrix::from_entries(rows, columns, entries);
        let products = self.products.iter().map(|&(i, j, value)| (i as usize, j as usize, sign * value));
        let hessian = Matrix::from_entries(columns, columns, products.flat_map(|(i, j, q)| [(i, j, q), (j, i, q)]));
        // Finite repeats can add up to an infinity.
        for (name, summed) in [("row", &matrix), ("products of column", &hessian)] {
            each(name, summed.rows().iter(), |line| line.values.iter().copied().try_for_each(finite))?;
        }
        let mut parts = Parts::linear(
            matrix,
            self.columns.iter().map(|column| sign * column.0 + 0.0).collect(),
            self.columns.iter().map(|column| (column.1, column.2)).unzip(),
            self.rows.iter().map(|row| (row.lower, row.upper)).unzip(),
        );
        (parts.sense, parts.offset, parts.logic) = (self.sense, sign * self.offset + 0.0, self.logic.into());
        parts.integer = self.columns.iter().map(|column| column.3).collect::<Vec<_>>().into();
        parts.hessian = Some(hessian).filter(|hessian| hessian.num_entries() > 0);
        Ok(parts.into_problem())
    }

    fn exists(&self, column: u32) -> Checked {
        if (column as usize) < self.columns.len() { Ok(()) } else { Err(format!("there is no column {column}")) }
    }

    fn check_terms(&self, terms: &[(u32, f64)]) -> Checked {
        terms.iter().try_for_each(|&(column, value)| self.exists(column).and(finite(value)))
    }

    fn check_row(&self, row: &Row) -> Checked {
        self.check_terms(&row.terms)?;
        limits(row.lower, row.upper)
    }

    fn check_switch(&self, Literal { column, .. }: Literal) -> Checked {
        self.exists(column)?;
        let (_, lower, upper, integer) = self.columns[column as usize];
        if integer && lower > -1.0 && upper < 2.0 { Ok(()) } else { Err(format!("column {column} is not binary")) }
    }
}

type Checked = Result<(), String>;

/// Checks each item, and names the first that fails by its kind and number.
fn each<T>(kind: &str, items: impl IntoIterator<Item = T>, check: impl Fn(T) -> Checked) -> Result<(), InvalidProblem> {
    let mut items = items.into_iter().enumerate();
    items.try_for_each(|(k, item)| check(item).map_err(|cause| InvalidProblem { place: format!("{kind} {k}"), cause }))
}

fn finite(value: f64) -> Checked {
    if value.is_finite() { Ok(()) } else { Err(format!("{value} is not a finite number")) }
}

fn limits(lower: f64, upper: f64) -> Checked {
    match (lower < f64::INFINITY, upper > f64::NEG_INFINITY) {
        (false, _) => Err(format!("the lower limit is {lower}")),
        (_, false) => Err(format!("the upper limit is {upper}")),
        _ => Ok(()),
    }
}

fn distinct(columns: impl Iterator<Item = u32>) -> Checked {
    let mut columns: Vec<_> = columns.collect();
    columns.sort_unstable();
    columns
        .windows(2)
        .find(|pair| pair[0] == pair[1])
        .map_or(Ok(()), |pair| Err(format!("column {} is repeated", pair[0])))
}

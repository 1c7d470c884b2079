//! What the MPS and LP readers share: the columns, the objective and the logic, gathered and then made a problem.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Instance;
use super::error::{FileError, Quoted, Result, Warnings, fail};
use super::names::{NameTable, Names};
use super::quadratic::{Products, QuadraticRow, Signs};
use crate::problem::{Cone, Indicator, Logic, Matrix, Parts, Row, Semicontinuous, Sense, Sos, SosKind};
use crate::tolerance::HUGE;

/// The size that every solver reads as infinite. Most do from [`HUGE`] up.
pub(super) const INFINITE: f64 = 1e30;

/// A special ordered set as a file gives it.
pub(super) struct WeightedSet {
    pub line: usize,
    pub kind: SosKind,
    pub members: Vec<(u32, f64)>,
}

/// The rows of the matrix.
pub(super) struct Rows {
    pub matrix: Matrix,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub names: Names,
    /// The line that declares each row.
    pub lines: Vec<usize>,
}

impl Rows {
    /// Takes out the rows that `take` claims. It is given each row's position and name, and a way to copy it.
    pub fn without(self, mut take: impl FnMut(usize, &str, &dyn Fn() -> Row) -> Result<bool>) -> Result<Self> {
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        let (mut lower, mut upper, mut names, mut lines) = (Vec::new(), Vec::new(), Names::default(), Vec::new());
        for (i, row) in self.matrix.rows().iter().enumerate() {
            let terms = || row.iter().map(|(j, value)| (j as u32, value)).collect();
            if !take(i, self.names.stored(i), &|| Row { terms: terms(), lower: self.lower[i], upper: self.upper[i] })? {
                indices.extend(row.indices);
                values.extend(row.values);
                starts.push(indices.len());
                lower.push(self.lower[i]);
                upper.push(self.upper[i]);
                lines.push(self.lines[i]);
                names.push(self.names.stored(i));
            }
        }
        Ok(Self {
            matrix: Matrix::from_rows(self.matrix.num_columns(), starts, indices, values),
            lower,
            upper,
            names,
            lines,
        })
    }
}

/// A problem being read, with the objective in the file's own sense.
#[derive(Default)]
pub(super) struct Draft {
    pub name: String,
    pub objective_name: String,
    pub sense: Sense,
    pub offset: f64,
    pub columns: NameTable,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integer: Vec<bool>,
    /// Entries of the symmetric `Q`, to be summed.
    hessian: Vec<(usize, usize, f64)>,
    pub semicontinuous: Vec<u32>,
    pub sets: Vec<WeightedSet>,
    /// Each with its line.
    pub indicators: Vec<(usize, Indicator)>,
    pub indicator_names: Names,
    /// The rows that have products, each with the line that gives them and its name.
    pub quadratic: Vec<(usize, String, QuadraticRow)>,
    pub warnings: Warnings,
}

impl Draft {
    /// Adds a continuous column from zero up.
    #[inline]
    pub fn add_column(&mut self, name: &str) -> u32 {
        self.cost.push(0.0);
        self.lower.push(0.0);
        self.upper.push(f64::INFINITY);
        self.integer.push(false);
        self.columns.add(name)
    }

    /// Adds `value` to both `Q[i, j]` and `Q[j, i]`, or once to the diagonal.
    pub fn add_symmetric(&mut self, i: u32, j: u32, value: f64) {
        self.hessian.push((i as usize, j as usize, value));
        if i != j {
            self.hessian.push((j as usize, i as usize, value));
        }
    }

    /// Takes the rows that have products out of the matrix. `products` gives those by row, with their line.
    pub fn take_quadratic(&mut self, rows: Rows, mut products: BTreeMap<usize, (usize, Products)>) -> Result<Rows> {
        if products.is_empty() {
            return Ok(rows);
        }
        rows.without(|i, name, row| {
            let Some((line, products)) = products.remove(&i) else { return Ok(false) };
            let quadratic = QuadraticRow::new(row(), products);
            let binds =
                !quadratic.products.is_empty() && (quadratic.row.lower.is_finite() || quadratic.row.upper.is_finite());
            self.quadratic.extend(binds.then(|| (line, name.to_owned(), quadratic)));
            Ok(binds)
        })
    }

    /// The cone of each quadratic row.
    fn cones(&self, rows: &Rows) -> Result<Vec<Cone>> {
        if self.quadratic.is_empty() {
            return Ok(Vec::new());
        }
        let signs = Signs::new(&self.lower, &self.upper, rows);
        let cone = |name: &str, it: &QuadraticRow| {
            if !(it.row.terms.iter().all(|term| term.1.is_finite())
                && it.products.iter().all(|term| term.2.is_finite()))
            {
                fail!("the coefficients of {} add up to more than a number can hold", Quoted(name));
            }
            it.cone(name, &signs, &self.columns)
        };
        self.quadratic.iter().map(|(line, name, row)| cone(name, row).map_err(|error| error.at(*line))).collect()
    }

    pub fn finish(mut self, rows: Rows) -> Result<Instance> {
        let mut logic = Logic { semicontinuous: self.take_semicontinuous(), ..Logic::default() };
        logic.cones = self.cones(&rows)?;
        let mut cones = Names::default();
        cones.extend(self.quadratic.iter().map(|it| &it.1));
        logic.sos = std::mem::take(&mut self.sets).into_iter().map(|set| self.order(set)).collect::<Result<_>>()?;
        for (line, indicator) in self.indicators {
            let j = indicator.when.column as usize;
            if !(self.integer[j] && self.lower[j] >= 0.0 && self.upper[j] <= 1.0) {
                let name = Quoted(self.columns.name(j as u32));
                return Err(FileError::new(format!("{name} switches an indicator, so it must be binary")).at(line));
            }
            logic.indicators.push(indicator);
        }

        let (n, sign) = (self.cost.len(), self.sense.sign());
        self.cost.iter_mut().for_each(|cost| *cost = sign * *cost + 0.0);
        let hessian = (!self.hessian.is_empty())
            .then(|| Matrix::from_entries(n, n, self.hessian.into_iter().map(|(i, j, q)| (i, j, sign * q))))
            .filter(|hessian| hessian.num_entries() > 0);
        let mut finite = self.offset.is_finite() && self.cost.iter().all(|cost| cost.is_finite());
        finite &= logic.indicators.iter().flat_map(|indicator| &indicator.row.terms).all(|term| term.1.is_finite());
        hessian.iter().chain([&rows.matrix]).for_each(|m| m.for_each_entry(|_, _, value| finite &= value.is_finite()));
        if !finite {
            fail!("repeated coefficients add up to more than a number can hold");
        }

        let mut parts = Parts::linear(rows.matrix, self.cost, (self.lower, self.upper), (rows.lower, rows.upper));
        (parts.sense, parts.offset, parts.hessian) = (self.sense, sign * self.offset + 0.0, hessian);
        (parts.integer, parts.logic) = (self.integer.into(), Arc::new(logic));
        Ok(Instance {
            problem: parts.into_problem(),
            name: self.name,
            objective_name: self.objective_name,
            columns: self.columns.names,
            rows: rows.names,
            row_lines: rows.lines,
            indicators: self.indicator_names,
            cones,
            quadratic_rows: self.quadratic.into_iter().map(|it| it.2).collect(),
            warnings: self.warnings.into_sorted(),
        })
    }

    /// Widens the bounds of each semicontinuous column to take in zero.
    fn take_semicontinuous(&mut self) -> Vec<Semicontinuous> {
        let mut conditions = Vec::new();
        self.semicontinuous.sort_unstable();
        self.semicontinuous.dedup();
        for &column in &self.semicontinuous {
            let j = column as usize;
            let (lower, upper) = (self.lower[j], self.upper[j]);
            if lower > upper {
                (self.lower[j], self.upper[j]) = (0.0, 0.0);
            } else if lower > 0.0 || upper < 0.0 {
                (self.lower[j], self.upper[j]) = (lower.min(0.0), upper.max(0.0));
                conditions.push(Semicontinuous { column, lower, upper });
            }
        }
        conditions
    }

    fn order(&mut self, WeightedSet { line, kind, mut members }: WeightedSet) -> Result<Sos> {
        let mut columns: Vec<_> = members.iter().map(|member| member.0).collect();
        columns.sort_unstable();
        if let Some(pair) = columns.windows(2).find(|pair| pair[0] == pair[1]) {
            let name = Quoted(self.columns.name(pair[0]));
            return Err(FileError::new(format!("{name} is twice in one special ordered set")).at(line));
        }
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        if let Some(pair) = members.windows(2).find(|pair| kind == SosKind::Two && pair[0].1 == pair[1].1) {
            let reading = "has the weight of another member of its set; they keep the file's order";
            self.warnings.add(line, self.columns.name(pair[1].0), reading);
        }
        Ok(Sos { kind, members: members.into_iter().map(|member| member.0).collect() })
    }
}

/// `value` as a bound or right-hand side of `subject`, where a huge number stands for infinity.
#[inline]
pub(super) fn limit(warnings: &mut Warnings, line: usize, subject: &str, value: f64) -> f64 {
    if value.abs() < HUGE {
        return value;
    }
    if value.abs() < INFINITE {
        warnings.add(line, subject, "has a limit of 1e20 or more, which is read as infinite");
    }
    f64::INFINITY.copysign(value)
}

/// Refuses limits that no finite value can meet because one is infinite on the wrong side.
#[inline]
pub(super) fn require_reachable(name: &str, lower: f64, upper: f64) -> Result<()> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok(());
    }
    fail!("{} is required to be infinite; a limit of 1e20 or more stands for infinity", Quoted(name))
}

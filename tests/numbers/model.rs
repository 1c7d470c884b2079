//! A generated model, and its LP text.

use std::fmt::Write;

use crate::exact::{Exact, decimal};

pub const INF: f64 = f64::INFINITY;

pub type Terms = Vec<(usize, f64)>;

#[derive(Clone, Copy)]
pub struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
    /// Whether the column may also be zero, below its positive lower bound.
    pub semicontinuous: bool,
}

#[derive(Clone)]
pub struct Row {
    pub terms: Terms,
    pub lower: f64,
    pub upper: f64,
    /// The binary column and its value at which alone the row binds.
    pub when: Option<(usize, bool)>,
}

/// Minimise `constant + Σ cost · x + Σ weight · x[i] · x[j]`.
#[derive(Clone, Default)]
pub struct Model {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// `(i, j, weight)`, each pair once.
    pub products: Vec<(usize, usize, f64)>,
    pub constant: f64,
}

impl Model {
    pub fn column(&mut self, integer: bool, lower: f64, upper: f64, cost: f64) -> usize {
        self.columns.push(Column { lower, upper, cost, integer, semicontinuous: false });
        self.columns.len() - 1
    }

    pub fn real(&mut self, lower: f64, upper: f64, cost: f64) -> usize {
        self.column(false, lower, upper, cost)
    }

    pub fn binary(&mut self, cost: f64) -> usize {
        self.column(true, 0.0, 1.0, cost)
    }

    /// Adds a row, unless it has no terms.
    pub fn row(&mut self, lower: f64, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        let terms: Terms = terms.into_iter().filter(|term| term.1 != 0.0).collect();
        self.rows.extend((!terms.is_empty()).then_some(Row { terms, lower, upper, when: None }));
    }

    pub fn is_continuous(&self) -> bool {
        self.columns.iter().all(|column| !column.integer && !column.semicontinuous)
    }

    pub fn num_entries(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The objective without its constant.
    pub fn objective_at(&self, x: &[Exact]) -> Exact {
        let linear = self.columns.iter().zip(x).map(|(column, x)| decimal(column.cost) * x);
        let quadratic = self.products.iter().map(|&(i, j, weight)| decimal(weight) * &x[i] * &x[j]);
        linear.chain(quadratic).fold(Exact::ZERO, |sum, term| sum + term)
    }

    /// The model as an LP file, whose columns are in the model's order.
    pub fn text(&self) -> String {
        let signed = |value: f64| format!("{} {}", if value < 0.0 { '-' } else { '+' }, value.abs());
        let mut text = String::from("Minimize\n obj:");
        for (j, column) in self.columns.iter().enumerate() {
            write!(text, " {} x{j}", signed(column.cost)).unwrap();
        }
        if !self.products.is_empty() {
            text += " + [";
            for &(i, j, weight) in &self.products {
                let product = if i == j { format!("x{i} ^2") } else { format!("x{i} * x{j}") };
                write!(text, " {} {product}", signed(weight)).unwrap();
            }
            text += " ]";
        }
        if self.constant != 0.0 {
            write!(text, " {}", signed(self.constant)).unwrap();
        }
        text += "\nSubject To\n";
        for (i, row) in self.rows.iter().enumerate() {
            let when = row.when.map_or(String::new(), |(j, value)| format!(" x{j} = {} ->", u8::from(value)));
            let terms: String = row.terms.iter().map(|&(j, value)| format!(" {} x{j}", signed(value))).collect();
            let sides = [("e", "=", row.lower), ("g", ">=", row.lower), ("l", "<=", row.upper)];
            for (name, relation, limit) in sides {
                if limit.is_finite() && (relation == "=") == (row.lower == row.upper) {
                    writeln!(text, " {name}{i}:{when}{terms} {relation} {limit}").unwrap();
                }
            }
        }
        text += "Bounds\n";
        for (j, column) in self.columns.iter().enumerate().filter(|(_, c)| (c.lower, c.upper) != (0.0, INF)) {
            writeln!(text, " {} <= x{j} <= {}", column.lower, column.upper).unwrap();
        }
        let mut section = |name: &str, has: fn(&Column) -> bool| {
            let members = self.columns.iter().enumerate().filter(|(_, column)| has(column));
            let names: String = members.map(|(j, _)| format!(" x{j}")).collect();
            if !names.is_empty() {
                writeln!(text, "{name}\n{names}").unwrap();
            }
        };
        section("Generals", |column| column.integer);
        section("Semi-Continuous", |column| column.semicontinuous);
        text + "End\n"
    }
}

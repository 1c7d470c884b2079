//! A stored problem. Reading checks everything that backends take for granted.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::cones::{StoredCone, with_optional_cones};
use super::{Limit, Version, store_limit};
use crate::problem::decompose::{Decomposition, Plan};
use crate::problem::{
    Affine, Cone, Disjunction, Indicator, Literal, Logic, Matrix, Parts, Problem, Row, Semicontinuous, Sense, Sos,
    SosKind,
};

const INFINITY: f64 = f64::INFINITY;

/// `(column, coefficient)`.
type Terms = Vec<(u32, f64)>;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: Version,
    maximize: bool,
    offset: f64,
    columns: Vec<StoredColumn>,
    rows: Vec<StoredRow>,
    /// The upper triangle, as `(row, column, value)`.
    hessian: Option<Vec<(u32, u32, f64)>>,
    indicators: Vec<StoredIndicator>,
    /// The kind, 1 or 2, and the members.
    sos: Vec<(u32, Vec<u32>)>,
    semicontinuous: Vec<(u32, Limit, Limit)>,
    implied_indicators: Vec<StoredIndicator>,
    disjunctions: Vec<Vec<(u32, bool)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cones: Vec<StoredCone>,
}

const FIELDS: &[&str] = &[
    "version",
    "maximize",
    "offset",
    "columns",
    "rows",
    "hessian",
    "indicators",
    "sos",
    "semicontinuous",
    "implied_indicators",
    "disjunctions",
    "cones",
];

#[derive(Serialize, Deserialize)]
struct StoredColumn {
    cost: f64,
    lower: Limit,
    upper: Limit,
    integer: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredRow {
    terms: Terms,
    lower: Limit,
    upper: Limit,
}

#[derive(Serialize, Deserialize)]
struct StoredIndicator {
    when: (u32, bool),
    row: StoredRow,
}

impl StoredRow {
    fn new(terms: Terms, lower: f64, upper: f64) -> Self {
        Self { terms, lower: store_limit(lower, -INFINITY), upper: store_limit(upper, INFINITY) }
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let logic = self.logic();
        if !logic.globals.is_empty() {
            let decomposition = Decomposition::new(self, Plan::default()).map_err(serde::ser::Error::custom)?;
            return decomposition.problem().serialize(serializer);
        }
        let column = |j: usize| StoredColumn {
            cost: self.cost()[j],
            lower: store_limit(self.lower()[j], -INFINITY),
            upper: store_limit(self.upper()[j], INFINITY),
            integer: self.integer()[j],
        };
        let rows = self.matrix().rows().iter().enumerate().map(|(i, row)| {
            StoredRow::new(
                row.iter().map(|(j, value)| (j as u32, value)).collect(),
                self.row_lower()[i],
                self.row_upper()[i],
            )
        });
        let triangle = |hessian: &Matrix| {
            let mut entries = Vec::new();
            hessian.for_each_entry(|i, j, value| entries.extend((i <= j).then_some((i as u32, j as u32, value))));
            entries
        };
        let indicator = |Indicator { when, row }: &Indicator| StoredIndicator {
            when: (when.column, when.value),
            row: StoredRow::new(row.terms.clone(), row.lower, row.upper),
        };
        let semi = |semi: &Semicontinuous| {
            (semi.column, store_limit(semi.lower, -INFINITY), store_limit(semi.upper, INFINITY))
        };
        let blocks = |choice: &Disjunction| choice.blocks.iter().map(|block| (block.column, block.value)).collect();
        Stored {
            version: if logic.cones.is_empty() { Version::FIRST } else { Version::WITH_CONES },
            maximize: self.sense() == Sense::Maximize,
            offset: self.offset(),
            columns: (0..self.num_columns()).map(column).collect(),
            rows: rows.collect(),
            hessian: self.hessian().map(triangle),
            indicators: logic.indicators.iter().map(indicator).collect(),
            sos: logic
                .sos
                .iter()
                .map(|set| (if set.kind == SosKind::One { 1 } else { 2 }, set.members.clone()))
                .collect(),
            semicontinuous: logic.semicontinuous.iter().map(semi).collect(),
            implied_indicators: logic.implied_indicators.iter().map(indicator).collect(),
            disjunctions: logic.disjunctions.iter().map(blocks).collect(),
            cones: logic.cones.iter().map(StoredCone::new).collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        with_optional_cones::<Stored, D>(deserializer, FIELDS)?.problem().map_err(serde::de::Error::custom)
    }
}

fn finite(value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err(format!("{value} is not a finite number")) }
}

fn limits(lower: Limit, upper: Limit) -> Result<(f64, f64), String> {
    Ok((lower.map_or(Ok(-INFINITY), finite)?, upper.map_or(Ok(INFINITY), finite)?))
}

/// Reads each item of the list `name`, naming the place of the first mistake.
fn each<T, U, C: FromIterator<U>>(
    name: &str,
    items: &[T],
    read: impl Fn(&T) -> Result<U, String>,
) -> Result<C, String> {
    items.iter().enumerate().map(|(k, item)| read(item).map_err(|cause| format!("{name}[{k}]: {cause}"))).collect()
}

impl Stored {
    fn problem(&self) -> Result<Problem, String> {
        if self.cones.is_empty() != (self.version == Version::FIRST) {
            let having = if self.cones.is_empty() { "without" } else { "with" };
            return Err(format!("format version {} is unknown for a problem {having} cones", self.version.0));
        }
        let (m, n) = (self.rows.len(), self.columns.len());
        let rows: Vec<Row> = each("rows", &self.rows, |row| self.row(row))?;
        let entries = rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.terms.iter().map(move |&(j, value)| (i, j as usize, value)));
        let bounds: Vec<_> = each("columns", &self.columns, |column| limits(column.lower, column.upper))?;
        let mut parts = Parts::linear(
            Matrix::from_entries(m, n, entries),
            each("columns", &self.columns, |column| finite(column.cost))?,
            bounds.into_iter().unzip(),
            rows.iter().map(|row| (row.lower, row.upper)).unzip(),
        );
        parts.sense = if self.maximize { Sense::Maximize } else { Sense::Minimize };
        parts.offset = finite(self.offset)?;
        parts.integer = self.columns.iter().map(|column| column.integer).collect::<Vec<_>>().into();
        if let Some(triangle) = &self.hessian {
            let triangle: Vec<_> = each("hessian", triangle, |&(i, j, value)| match i <= j {
                true => Ok((i as usize, self.column(j)? as usize, finite(value)?)),
                false => Err("only the upper triangle is stored".into()),
            })?;
            let mirrored = triangle.iter().filter(|entry| entry.0 != entry.1).map(|&(i, j, value)| (j, i, value));
            parts.hessian = Some(Matrix::from_entries(n, n, triangle.iter().copied().chain(mirrored)));
        }
        parts.logic = self.logic()?.into();
        Ok(parts.into_problem())
    }

    fn logic(&self) -> Result<Logic, String> {
        let indicator =
            |stored: &StoredIndicator| Ok(Indicator { when: self.literal(stored.when)?, row: self.row(&stored.row)? });
        Ok(Logic {
            globals: Vec::new(),
            cones: each("cones", &self.cones, |cone| self.cone(cone))?,
            indicators: each("indicators", &self.indicators, indicator)?,
            implied_indicators: each("implied_indicators", &self.implied_indicators, indicator)?,
            sos: each("sos", &self.sos, |(kind, members)| {
                let kind = [(1, SosKind::One), (2, SosKind::Two)].into_iter().find(|known| known.0 == *kind);
                self.distinct(members.clone())?;
                Ok(Sos { kind: kind.ok_or("the kind is neither 1 nor 2")?.1, members: members.clone() })
            })?,
            semicontinuous: each("semicontinuous", &self.semicontinuous, |&(column, lower, upper)| {
                let (lower, upper) = limits(lower, upper)?;
                Ok(Semicontinuous { column: self.column(column)?, lower, upper })
            })?,
            disjunctions: each("disjunctions", &self.disjunctions, |blocks| {
                Ok(Disjunction { blocks: each("blocks", blocks, |&block| self.literal(block))? })
            })?,
        })
    }

    fn cone(&self, StoredCone { rotated, entries }: &StoredCone) -> Result<Cone, String> {
        if entries.len() <= usize::from(*rotated) {
            return Err("the entries do not include the heads".into());
        }
        let entries: Vec<_> = each("entries", entries, |(terms, constant)| {
            let row = self.row(&StoredRow { terms: terms.clone(), lower: None, upper: None })?;
            Ok(Affine { terms: row.terms, constant: finite(*constant)? })
        })?;
        Ok(Cone::of(*rotated, entries))
    }

    fn column(&self, column: u32) -> Result<u32, String> {
        if (column as usize) < self.columns.len() { Ok(column) } else { Err(format!("there is no column {column}")) }
    }

    fn distinct(&self, mut columns: Vec<u32>) -> Result<(), String> {
        columns.sort_unstable();
        columns.last().map(|&last| self.column(last)).transpose()?;
        columns
            .windows(2)
            .find(|pair| pair[0] == pair[1])
            .map_or(Ok(()), |pair| Err(format!("column {} is repeated", pair[0])))
    }

    fn literal(&self, (column, value): (u32, bool)) -> Result<Literal, String> {
        let StoredColumn { lower, upper, integer, .. } = self.columns[self.column(column)? as usize];
        let is_binary = integer && lower.is_some_and(|lower| lower > -1.0) && upper.is_some_and(|upper| upper < 2.0);
        if is_binary { Ok(Literal { column, value }) } else { Err(format!("column {column} is not binary")) }
    }

    fn row(&self, row: &StoredRow) -> Result<Row, String> {
        self.distinct(row.terms.iter().map(|term| term.0).collect())?;
        row.terms.iter().try_for_each(|term| finite(term.1).map(drop))?;
        let (lower, upper) = limits(row.lower, row.upper)?;
        Ok(Row { terms: row.terms.iter().copied().filter(|term| term.1 != 0.0).collect(), lower, upper })
    }
}

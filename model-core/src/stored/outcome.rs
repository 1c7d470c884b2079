//! A stored outcome. It is verified against its problem when a model takes it in, like any backend's.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Limit, Version, store_limit};
use crate::solver::{Basis, BasisStatus, Method, Outcome, Status};

const STATUSES: [(Status, &str); 8] = [
    (Status::Optimal, "optimal"),
    (Status::Infeasible, "infeasible"),
    (Status::Unbounded, "unbounded"),
    (Status::TimeLimit, "time_limit"),
    (Status::IterationLimit, "iteration_limit"),
    (Status::NodeLimit, "node_limit"),
    (Status::Interrupted, "interrupted"),
    (Status::Numerical, "numerical"),
];

const METHODS: [(Method, &str); 7] = [
    (Method::Auto, "auto"),
    (Method::PrimalSimplex, "primal"),
    (Method::DualSimplex, "dual"),
    (Method::InteriorPoint, "ipm"),
    (Method::BranchAndBound, "branch-and-bound"),
    (Method::Network, "network"),
    (Method::External, "external"),
];

const PLACES: [(BasisStatus, &str); 4] =
    [(BasisStatus::Basic, "b"), (BasisStatus::AtLower, "l"), (BasisStatus::AtUpper, "u"), (BasisStatus::Free, "f")];

#[derive(Serialize, Deserialize)]
struct Stored {
    version: Version,
    status: Status,
    method: Method,
    point: Option<Vec<f64>>,
    bound: Limit,
    duals: Option<Vec<f64>>,
    /// A letter for each column, and one for each row.
    basis: Option<(String, String)>,
    farkas: Option<Vec<f64>>,
    ray: Option<Vec<f64>>,
    runners_up: Vec<Vec<f64>>,
    iterations: u64,
    nodes: u64,
}

fn word<T: PartialEq>(table: &[(T, &'static str)], value: T) -> &'static str {
    table.iter().find(|entry| entry.0 == value).expect("the table lists every variant").1
}

fn meaning<T: Copy, E: Error>(table: &[(T, &str)], what: &str, word: &str) -> Result<T, E> {
    table
        .iter()
        .find(|entry| entry.1 == word)
        .map(|entry| entry.0)
        .ok_or_else(|| E::custom(format!("`{word}` is not a {what}")))
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Outcome { status, method, point, bound, duals, basis, farkas, ray, runners_up, iterations, nodes } =
            self.clone();
        let letters = |places: Vec<BasisStatus>| places.into_iter().map(|place| word(&PLACES, place)).collect();
        let (bound, basis) =
            (store_limit(bound, f64::NEG_INFINITY), basis.map(|basis| (letters(basis.columns), letters(basis.rows))));
        Stored {
            version: Version::FIRST,
            status,
            method,
            point,
            bound,
            duals,
            basis,
            farkas,
            ray,
            runners_up,
            iterations,
            nodes,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Outcome {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { version, status, method, point, bound, duals, basis, farkas, ray, runners_up, iterations, nodes } =
            Stored::deserialize(deserializer)?;
        if version != Version::FIRST {
            return Err(Error::custom(format!("format version {} is unknown for an outcome", version.0)));
        }
        let places = |letters: &str| -> Result<_, D::Error> {
            letters.matches(|_| true).map(|letter| meaning(&PLACES, "basis status", letter)).collect()
        };
        let basis =
            basis.map(|(columns, rows)| Ok(Basis { columns: places(&columns)?, rows: places(&rows)? })).transpose()?;
        let bound = bound.unwrap_or(f64::NEG_INFINITY);
        Ok(Self { status, method, point, bound, duals, basis, farkas, ray, runners_up, iterations, nodes })
    }
}

/// Stores a type as its word in a table.
macro_rules! words {
    ($($type:ty: $table:ident, $what:literal;)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(word(&$table, *self))
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                meaning(&$table, $what, &String::deserialize(deserializer)?)
            }
        }
    )*};
}

words! {
    Status: STATUSES, "status";
    Method: METHODS, "method";
}

//! Why a model has no solution to read.

use std::fmt;

use crate::io::FileError;
use crate::short::Short;
use crate::site::Site;
use crate::solver::Status;

/// How many names a message lists before it only counts the rest.
const LISTED: usize = 8;

/// Why a model has no solution to read.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No point satisfies the constraints.
    #[error(transparent)]
    Infeasible(#[from] Infeasible),
    /// There are feasible points with ever better objectives.
    #[error(transparent)]
    Unbounded(#[from] Unbounded),
    /// A limit came before any feasible point.
    #[error(transparent)]
    LimitReached(#[from] LimitReached),
    /// The model's data are unsound, or it asks for something that the chosen solver cannot do.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// No answer passed the check against the model as written.
    #[error(transparent)]
    Numerical(#[from] Numerical),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
}

/// Shows the message, because this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variant = match self {
            Self::Infeasible(_) => "Infeasible",
            Self::Unbounded(_) => "Unbounded",
            Self::LimitReached(_) => "LimitReached",
            Self::Model(_) => "Model",
            Self::Numerical(_) => "Numerical",
            Self::File(_) => "File",
        };
        write!(f, "{variant}({self})")
    }
}

/// See [`Error::Infeasible`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("no point satisfies the constraints; `explain_infeasibility()` finds those in conflict")]
pub struct Infeasible {
    pub(crate) certificate: Option<Vec<(String, f64)>>,
    pub(crate) farkas: Option<Vec<f64>>,
}

impl Infeasible {
    /// A Farkas certificate, if the rows and bounds alone conflict: constraints by name, with weights under which they
    /// add up to one that no point within the bounds satisfies. A positive weight takes a constraint as
    /// `left - right >= 0`, and a negative one as `left - right <= 0`.
    pub fn certificate(&self) -> Option<&[(String, f64)]> {
        self.certificate.as_deref()
    }

    /// The same certificate as a weight for each row of the model's `problem()`.
    pub fn farkas(&self) -> Option<&[f64]> {
        self.farkas.as_deref()
    }
}

/// See [`Error::Unbounded`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Unbounded {
    pub(crate) ray: Vec<(String, f64)>,
}

impl Unbounded {
    /// The variables that move, by name, along a direction that stays feasible and improves the objective for ever.
    pub fn ray(&self) -> &[(String, f64)] {
        &self.ray
    }
}

impl fmt::Display for Unbounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moves =
            self.ray.iter().map(|(name, step)| format!("`{name}` {}", if *step > 0.0 { "rises" } else { "falls" }));
        write!(f, "the objective improves without limit as {}; a variable is free unless it has bounds", listing(moves))
    }
}

/// The first few items, and a count of the rest.
pub(crate) fn listing(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let shown = items.take(LISTED).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// See [`Error::LimitReached`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct LimitReached {
    status: Status,
    bound: f64,
}

impl LimitReached {
    #[doc(hidden)]
    pub fn new(status: Status, bound: f64) -> Self {
        Self { status, bound }
    }

    /// Which limit it was.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The best value that the objective can have, as far as was proved; infinite if nothing was.
    pub fn bound(&self) -> f64 {
        self.bound
    }
}

impl fmt::Display for LimitReached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.status {
            Status::TimeLimit => "the time limit came",
            Status::IterationLimit => "the iteration limit came",
            Status::NodeLimit => "the node limit came",
            _ => "the solve was cancelled",
        })?;
        f.write_str(" before any feasible point")?;
        if self.bound.is_finite() {
            write!(f, "; the objective is no better than {}", Short(self.bound))
        } else {
            Ok(())
        }
    }
}

/// See [`Error::Model`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct ModelError {
    place: Option<(String, &'static str, u32)>,
    message: String,
}

impl ModelError {
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    #[doc(hidden)]
    pub fn at(site: Site, statement: String, message: impl Into<String>) -> Self {
        Self { place: Some((statement, site.file, site.line)), message: message.into() }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The statement at fault, if one is: its name and key, or else its text.
    pub fn statement(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.0.as_str())
    }

    /// That statement's file and line.
    pub fn location(&self) -> Option<(&'static str, u32)> {
        self.place.as_ref().map(|place| (place.1, place.2))
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((statement, file, line)) = &self.place {
            write!(f, "{file}:{line}: in `{statement}`: ")?;
        }
        f.write_str(&self.message)
    }
}

/// See [`Error::Numerical`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("no answer passed the check against the model: {cause}")]
pub struct Numerical {
    cause: String,
}

impl Numerical {
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into() }
    }
}

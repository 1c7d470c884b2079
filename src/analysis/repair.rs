//! The cheapest way to break an infeasible model's constraints.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use orthant_core::written::{Namer, Names, Origin, Short, Site};

use crate::error::ModelError;
use crate::model::{State, Tolerance};
use crate::solve::{self, Solved};
use crate::{ConstraintRef, Error, Fields, Model, Options, Solution, Status};

/// A point that keeps every bound and kind, with the constraints that it breaks.
pub struct Repair<T: Fields> {
    solution: Solution<T>,
    broken: Vec<Broken>,
}

/// A constraint that a [`Repair`] breaks.
#[derive(Clone, Debug, PartialEq)]
pub struct Broken {
    name: String,
    site: Site,
    /// `None` if it gives as a whole.
    amount: Option<f64>,
    weight: f64,
}

/// The constraints that may give, if not all may at weight 1.
type Weights = Option<HashMap<Origin, f64>>;

impl<T: Fields> Model<T> {
    /// The point with the least total violation. Bounds and kinds hold, and so does the range of a `piecewise`.
    ///
    /// A `<=`, `>=`, `==` or chain gives by the amount that it misses, and any other constraint as a whole, at
    /// amount 1. Among the cheapest repairs the model's own objectives choose, so a feasible model gives its optimum
    /// at no cost. If a limit stops the search, the solution's [`status`](Solution::status) says so.
    pub fn repair(&self, options: &Options) -> Result<Repair<T>, Error> {
        self.repair_at(None, options)
    }

    /// Like [`repair`](Self::repair), but only these constraints may give, each at its weight for each unit of amount.
    /// It is [`Error::Infeasible`] if that is not enough.
    #[track_caller]
    pub fn repair_only(
        &self,
        weights: impl IntoIterator<Item = (ConstraintRef, f64)>,
        options: &Options,
    ) -> Result<Repair<T>, Error> {
        let weights = by_origin(self.namer(), &mut weights.into_iter(), Site::here("repair_only"))?;
        self.repair_at(Some(weights), options)
    }

    fn repair_at(&self, weights: Weights, options: &Options) -> Result<Repair<T>, Error> {
        let (solved, broken) = repair(&self.state, self.names(), &weights, options)?;
        Ok(Repair { solution: self.solution(Arc::new(solved)), broken })
    }
}

fn by_origin(
    namer: Namer<'_>,
    weights: &mut dyn Iterator<Item = (ConstraintRef, f64)>,
    site: Site,
) -> Result<HashMap<Origin, f64>, Error> {
    namer.sound()?;
    let (mistake, mut found) = (|message| Error::from(ModelError::at(site, site.text.into(), message)), HashMap::new());
    for (constraint, weight) in weights {
        let origin = namer.model.origin_of_handle(constraint).map_err(mistake)?;
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(mistake(format!("the weight of `{}` is {weight}", namer.origin(origin))));
        }
        if found.insert(origin, weight).is_some_and(|earlier| earlier != weight) {
            return Err(mistake(format!("`{}` is given two weights", namer.origin(origin))));
        }
    }
    Ok(found)
}

fn repair(
    state: &State,
    names: &dyn Names,
    weights: &Weights,
    options: &Options,
) -> Result<(Solved, Vec<Broken>), Error> {
    let (model, namer) = (&state.written, Namer { model: &state.written, names });
    namer.sound()?;
    let weight = |origin| weights.as_ref().map_or(Some(1.0), |weights| weights.get(&origin).copied());
    let mut elastic = state.with(model.elastic(&weight, Site::here("repair")));
    if !elastic.tolerances.is_empty() {
        elastic.tolerances.insert(0, Tolerance::default());
    }
    let found = solve::builtin(&elastic, names, None, options)?;
    let (x, sign) = (&found.reading.point()[..model.num_columns()], model.sense(0).sign());

    let breaches = model.breaches(x, !state.view.relaxed).into_iter();
    let broken = breaches.filter_map(|(origin, amount)| {
        Some(Broken { weight: weight(origin)?, name: namer.origin(origin), site: model.site(origin), amount })
    });
    let bound = if found.status == Status::Optimal { model.objective_at(0, x) } else { f64::NEG_INFINITY };
    let (reading, extent, warnings) = (model.read(x.to_vec(), None), model.extent(), state.warnings(names));
    let solved =
        Solved { reading, extent, warnings, bound: sign * bound + 0.0, reduced_costs: None, basis: None, ..*found };
    Ok((solved, broken.collect()))
}

impl<T: Fields> Repair<T> {
    /// The sum of each broken constraint's weight times its amount.
    pub fn cost(&self) -> f64 {
        self.broken.iter().fold(0.0, |cost, broken| cost + broken.weight * broken.amount())
    }

    /// The point, with the values of the model's own objectives. It has no duals.
    pub fn solution(&self) -> &Solution<T> {
        &self.solution
    }

    /// The constraints that give, in the order written.
    pub fn broken(&self) -> &[Broken] {
        &self.broken
    }
}

impl Broken {
    /// The constraint's name and key, or its text if it has no name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How far it is missed, or 1 if it gives as a whole.
    pub fn amount(&self) -> f64 {
        self.amount.unwrap_or(1.0)
    }

    /// The file and line of its statement.
    pub fn location(&self) -> (&'static str, u32) {
        (self.site.file, self.site.line)
    }
}

/// The place, the name and the amount.
impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: `{}` ", self.site.file, self.site.line, self.name)?;
        match self.amount {
            Some(amount) => write!(f, "is missed by {}", Short(amount)),
            None => f.write_str("does not hold"),
        }
    }
}

/// The cost, and a line for each broken constraint.
impl<T: Fields> fmt::Display for Repair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.broken.is_empty() {
            return f.write_str("no constraint needs to give");
        }
        let proven = if self.solution.status() == Status::Optimal { "" } else { ", found before a limit" };
        write!(f, "a repair at cost {}{proven}:", Short(self.cost()))?;
        self.broken.iter().try_for_each(|broken| write!(f, "\n  {broken}"))
    }
}

impl<T: Fields> fmt::Debug for Repair<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repair").field("cost", &self.cost()).field("broken", &self.broken).finish_non_exhaustive()
    }
}

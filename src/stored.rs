//! Solutions through serde, by name and key. `docs/answers.md` describes the format.

use std::sync::Arc;
use std::time::Duration;

use orthant_core::written::{Hidden, Namer, Names, Short, Tree};
use serde::{Deserialize, Serialize, Serializer};

use crate::error::ModelError;
use crate::model::State;
use crate::solve::Solved;
use crate::{Error, Fields, Method, Model, Solution, Status};

/// The version of the format that is written.
const VERSION: u32 = 1;

/// The share by which a value may change through a format that loses the last digit, and sums in another order.
const LOST_DIGITS: f64 = 1e-9;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Stored<V> {
    version: u32,
    status: Status,
    method: Method,
    objectives: Vec<f64>,
    /// Nothing where none was proved, as JSON has no infinity.
    bound: Option<f64>,
    iterations: u64,
    nodes: u64,
    seconds: f64,
    values: V,
    hidden: Hidden,
}

/// The status and objectives, and under `values` each field by name and key. [`Model::load`] reads it again.
impl<T: Fields<Values: Serialize>> Serialize for Solution<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            version: VERSION,
            status: self.status(),
            method: self.method(),
            objectives: self.objectives().to_vec(),
            bound: Some(self.bound()).filter(|bound| bound.is_finite()),
            iterations: self.iterations(),
            nodes: self.nodes(),
            seconds: self.elapsed().as_secs_f64(),
            values: &self.values,
            hidden: self.answer.reading.hidden(&*self.fields),
        };
        stored.serialize(serializer)
    }
}

/// A serialised [`Solution`] that has been read, for [`Model::load`]. It needs a format that describes itself, such as
/// JSON, CBOR or MessagePack with names.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct StoredSolution(Stored<Tree>);

impl<T: Fields> Model<T> {
    /// The solution that was stored from this model or from another build of it, matched by name and key.
    ///
    /// It is an [`Error::Model`] unless the point satisfies this model and has the stored objectives here. The status,
    /// the bound and the duals of the fields are taken on trust, and there are no reduced costs and no basis.
    ///
    /// ```
    /// use orthant::{StoredSolution, prelude::*};
    ///
    /// let build = || model! { var make[p in ["tea", "jam"]]: integer <= p.len(); maximize sum(make[_]); };
    /// let text = serde_json::to_string(&build().solve()?)?;
    /// assert!(text.contains(r#""values":{"make":{"tea":3,"jam":3}}"#));
    ///
    /// let stored: StoredSolution = serde_json::from_str(&text)?;
    /// assert_eq!(build().load(&stored)?.make["jam"], 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(&self, stored: &StoredSolution) -> Result<Solution<T>, Error> {
        load(&self.state, self.names(), &stored.0).map(|answer| self.solution(Arc::new(answer)))
    }
}

fn load(state: &State, names: &dyn Names, stored: &Stored<Tree>) -> Result<Solved, Error> {
    let (model, namer) = (&state.written, Namer { model: &state.written, names });
    let unfit = |cause: String| Error::from(ModelError::new(format!("the stored solution {cause}")));
    state.lowerable(names)?;
    if stored.version != VERSION {
        return Err(unfit(format!("has format version {}; this release reads version {VERSION}", stored.version)));
    }
    if stored.status != Status::Optimal && !stored.status.is_limit() {
        return Err(unfit(format!("has the status {:?}, which no solution has", stored.status)));
    }
    let raw = namer.stored_point(&stored.values, &stored.hidden).map_err(|name| unfit(format!("has no `{name}`")))?;
    let x = state.view.shown(model, &raw);
    state.view.check(model, &x).map_err(|origin| namer.error(origin, "the stored solution breaks this"))?;
    if let Some(j) = model.variable_columns().find(|&j| !agree(raw[j], x[j])) {
        return Err(unfit(format!("has `{}` = {}, which it cannot be", namer.variable(j), Short(raw[j]))));
    }
    let reading = model.read(x, namer.stored_duals(&stored.values).as_deref());
    let (here, there) = (reading.objectives(), &stored.objectives);
    if here.len() != there.len() || !here.iter().zip(there).all(|(&a, &b)| agree(a, b)) {
        return Err(unfit(format!("is of other data: its objectives were {there:?}, and here they are {here:?}")));
    }
    Ok(Solved {
        reading,
        revision: state.revision,
        extent: model.extent(),
        warnings: state.warnings(names),
        status: stored.status,
        method: stored.method,
        bound: stored.bound.unwrap_or(model.sense(0).sign() * f64::NEG_INFINITY),
        reduced_costs: None,
        basis: None,
        iterations: stored.iterations,
        nodes: stored.nodes,
        elapsed: Duration::try_from_secs_f64(stored.seconds).unwrap_or_default(),
    })
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= LOST_DIGITS * a.abs().max(1.0)
}

//! What passes between rank 0 and the stations.

use std::sync::Arc;
use std::time::Duration;

use orthant_core::problem::{Global, Parts};
use orthant_core::solver::peers::{Order, Report};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::solver::{Context, Outcome, Refusal, Settings};
use crate::{Method, Problem};

/// From rank 0 to a station.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Command {
    /// Only for a station without a job. Each job ends in one [`Event::Done`], after which it sends nothing.
    Start(Task, Limits),
    /// End the job with what it has.
    Stop,
    /// The best point of any rank if it is new, and the best bound.
    News(Option<Vec<f64>>, f64),
    Order(Order),
    Exit,
}

/// Values for some columns.
pub(super) type Start = Vec<(u32, f64)>;

/// A job's problem stays packed until its thread needs it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Task {
    /// Solve a [`pack`]ed problem alone.
    Solve(Vec<u8>, Start),
    /// Search a [`pack`]ed problem beside the other ranks.
    Race(Vec<u8>, Start),
    /// Join the tree of an [`Event::Tree`].
    Help(Vec<u8>),
}

/// From a station to rank 0.
#[derive(Serialize, Deserialize)]
pub(super) enum Event {
    /// A point that is better than any that the station has heard of.
    Point(Vec<f64>),
    /// The job's counts so far, and its minimised bound.
    Progress {
        iterations: u64,
        nodes: u64,
        bound: f64,
    },
    /// A [`Report::Tree`], which rank 0 passes on unread.
    Tree {
        offset: f64,
        packed: Vec<u8>,
    },
    Report(Report),
    Done(Result<Box<Outcome>, Refused>),
}

/// A [`Refusal`] on its way.
#[derive(Serialize, Deserialize)]
pub(super) struct Refused(String, Vec<usize>, Vec<usize>);

impl From<Refusal> for Refused {
    fn from(refusal: Refusal) -> Self {
        Self(refusal.reason, refusal.rows, refusal.columns)
    }
}

impl From<Refused> for Refusal {
    fn from(Refused(reason, rows, columns): Refused) -> Self {
        let mut refusal = Self::new(reason);
        (refusal.rows, refusal.columns) = (rows, columns);
        refusal
    }
}

/// The methods that can be asked for. One travels as its place here.
const METHODS: [Method; 7] = [
    Method::Auto,
    Method::PrimalSimplex,
    Method::DualSimplex,
    Method::InteriorPoint,
    Method::BranchAndBound,
    Method::Network,
    Method::External,
];

/// The [`Settings`] that a job obeys.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Limits {
    /// From when the job arrives.
    pub time: Option<Duration>,
    pub iterations: u64,
    pub nodes: u64,
    pub gap: f64,
    pub absolute_gap: f64,
    method: usize,
    threads: usize,
    seed: u64,
    presolve: bool,
    crossover: bool,
}

impl Limits {
    pub fn of(settings: &Settings) -> Self {
        let method = METHODS.iter().position(|&it| it == settings.method).expect("every method is listed");
        let Settings { gap, absolute_gap, threads, seed, presolve, crossover, .. } = *settings;
        let (time, iterations, nodes) = (settings.time_limit, settings.iteration_limit, settings.node_limit);
        Self { time, iterations, nodes, gap, absolute_gap, method, threads, seed, presolve, crossover }
    }

    /// What is left to a solve that is under way.
    pub fn left(context: &Context) -> Self {
        let all = Self::of(context.settings());
        Self { time: all.time.map(|limit| limit.saturating_sub(context.elapsed())), ..all }
    }

    pub fn apply(&self, to: &mut Settings) {
        (to.time_limit, to.iteration_limit, to.node_limit) = (self.time, self.iterations, self.nodes);
        (to.gap, to.absolute_gap, to.method) = (self.gap, self.absolute_gap, METHODS[self.method]);
        (to.threads, to.seed, to.presolve, to.crossover) = (self.threads, self.seed, self.presolve, self.crossover);
    }
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("messages hold only numbers, text and lists")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Refusal> {
    postcard::from_bytes(bytes)
        .map_err(|error| Refusal::new(format!("a message is unreadable ({error}); every rank must run one program")))
}

/// A problem as bytes. Its global constraints go beside it, as its own stored form would decompose them.
pub(super) fn pack(problem: &Problem) -> Vec<u8> {
    let mut parts = Parts::of(problem);
    let globals = std::mem::take(&mut Arc::make_mut(&mut parts.logic).globals);
    encode(&(parts.into_problem(), globals))
}

pub(super) fn unpack(bytes: &[u8]) -> Result<Problem, Refusal> {
    let (rest, globals): (Problem, Vec<Global>) = decode(bytes)?;
    let mut parts = Parts::of(&rest);
    Arc::make_mut(&mut parts.logic).globals = globals;
    Ok(parts.into_problem())
}

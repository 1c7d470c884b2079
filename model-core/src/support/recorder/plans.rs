//! Recording constraints on schedules and routes.

use std::fmt::Debug;
use std::hash::Hash;
use std::mem;

use hashbrown::HashMap;

use super::Recorder;
use crate::expr::{Formula, Handle, IntervalVar, Number, OptionalIntervalVar, Plan, Var};
use crate::family::{Family, Key, Part};
use crate::problem::{Circuit, RouteArc, Setups};

/// An interval, or a collection of them.
#[diagnostic::on_unimplemented(
    message = "expected an interval here, found `{Self}`",
    label = "not an interval",
    note = "an interval is declared as in `var op[a in 0..n]: interval(length);`"
)]
pub trait Intervals {
    /// Appends the start of each.
    fn starts(&self, out: &mut Vec<Var>);
}

macro_rules! intervals {
    ($([$($generics:tt)*] $intervals:ty: |$this:ident, $out:ident| $starts:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Intervals for $intervals {
            fn starts(&self, $out: &mut Vec<Var>) {
                let $this = self;
                $starts;
            }
        }
    )*};
}

intervals! {
    [] IntervalVar: |one, out| out.push(one.start);
    [] OptionalIntervalVar: |one, out| out.push(one.start);
    [T: Intervals + ?Sized] &T: |inner, out| T::starts(inner, out);
    [T: Intervals] [T]: |all, out| all.iter().for_each(|each| each.starts(out));
    [T: Intervals] Vec<T>: |all, out| all[..].starts(out);
    [T: Intervals, const N: usize] [T; N]: |all, out| all[..].starts(out);
    [K: Key, T: Intervals + Handle] Family<K, T>: |all, out| all.iter().for_each(|(_, each)| each.starts(out));
}

/// Values numbered in order of first appearance.
struct Numbering<T> {
    numbers: HashMap<T, u32>,
    values: Vec<T>,
}

impl<T: Hash + Eq + Clone> Numbering<T> {
    fn new() -> Self {
        Self { numbers: HashMap::new(), values: Vec::new() }
    }

    fn number(&mut self, value: &T) -> u32 {
        self.numbers.get(value).copied().unwrap_or_else(|| {
            self.numbers.insert(value.clone(), self.values.len() as u32);
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

/// The kinds of the intervals in a `no_overlap` with setups.
pub struct Kinds<K> {
    distinct: Numbering<K>,
    of_each: Vec<u32>,
}

impl<K: Hash + Eq + Clone> Default for Kinds<K> {
    fn default() -> Self {
        Self { distinct: Numbering::new(), of_each: Vec::new() }
    }
}

impl Recorder {
    /// Adds intervals to the constraint being written.
    pub fn intervals<T: Intervals + ?Sized>(&mut self, intervals: &T) {
        intervals.starts(&mut self.members);
    }

    /// Gives the amount of the intervals just added.
    pub fn amount(&mut self, amount: f64) {
        if !(0.0..f64::INFINITY).contains(&amount) {
            self.fail(format!("the amounts of `cumulative` are finite and not negative, but one is {amount}"));
        }
        self.amounts.resize(self.members.len(), amount);
    }

    /// Gives the kind of the intervals just added.
    pub fn kind<K: Hash + Eq + Clone>(&mut self, kinds: &mut Kinds<K>, kind: &K) {
        kinds.of_each.resize(self.members.len(), kinds.distinct.number(kind));
    }

    fn plan(&mut self, plan: Plan) {
        self.formulas.push(Formula::Plan(Box::new(plan)));
    }

    /// States that the intervals added do not overlap.
    pub fn no_overlap(&mut self) {
        let intervals = mem::take(&mut self.members);
        self.plan(Plan::NoOverlap(intervals, None));
    }

    /// The same with setups. `setup` is not asked about a kind after itself unless two intervals have it.
    pub fn no_overlap_with<K: Clone, T: Number>(&mut self, kinds: Kinds<K>, mut setup: impl FnMut(K, K) -> T) {
        let (values, kinds) = (kinds.distinct.values, kinds.of_each);
        let (count, mut uses, mut times) = (values.len(), vec![0; values.len()], Vec::new());
        kinds.iter().for_each(|&kind| uses[kind as usize] += 1);
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            let needed = from != to || uses[from] > 1;
            times.push(if needed { setup(values[from].clone(), values[to].clone()).real() + 0.0 } else { 0.0 });
        }
        if let Some(time) = times.iter().find(|&&time| time < 0.0 || time.fract() != 0.0) {
            self.fail(format!("a setup time is whole and not negative, but one is {time}"));
        }
        let intervals = mem::take(&mut self.members);
        self.plan(Plan::NoOverlap(intervals, Some(Setups { kinds, count, times })));
    }

    /// States that the intervals added never need more than the last argument.
    pub fn cumulative(&mut self) {
        let plan = Plan::Cumulative(mem::take(&mut self.members), mem::take(&mut self.amounts), self.close());
        self.plan(plan);
    }

    /// Checks that the one interval added so far can be the whole of an `alternative`.
    pub fn whole(&mut self) {
        if self.members.len() != 1 {
            self.fail("the first argument of `alternative` is one interval");
        }
    }

    /// States that the first interval added is carried out by one of the others.
    pub fn alternative(&mut self) {
        let intervals = mem::take(&mut self.members);
        self.plan(Plan::Alternative(intervals));
    }

    /// States that the chosen arcs are one cycle, and returns the nodes by number.
    pub fn circuit<N: Hash + Eq + Clone + Debug>(&mut self, arcs: impl Iterator<Item = ((N, N), Var)>) -> Vec<N> {
        let (circuit, model, nodes) = graph(arcs);
        self.plan(Plan::Circuit(circuit, model));
        nodes
    }

    /// States that the chosen arcs are routes from the depot, and returns the nodes by number.
    pub fn routes<N: Hash + Eq + Clone + Debug>(
        &mut self,
        arcs: impl Iterator<Item = ((N, N), Var)>,
        depot: impl Part<N>,
    ) -> Vec<N> {
        let (circuit, model, nodes) = graph(arcs);
        let number = nodes.iter().position(|node| depot.matches(node)).map(|number| number as u32);
        if number.is_none() && !nodes.is_empty() {
            self.fail(format!("the depot {depot:?} is not a node: no arc leaves it or enters it"));
        }
        self.plan(Plan::Circuit(Circuit { depot: number, ..circuit }, model));
        nodes
    }
}

/// The arcs between numbered nodes, the id in their handles, and the nodes.
fn graph<N: Hash + Eq + Clone>(members: impl Iterator<Item = ((N, N), Var)>) -> (Circuit, u32, Vec<N>) {
    let (mut nodes, mut arcs, mut model) = (Numbering::new(), Vec::with_capacity(members.size_hint().0), 0);
    for ((from, to), var) in members {
        arcs.push(RouteArc { from: nodes.number(&from), to: nodes.number(&to), column: var.index });
        model = var.model;
    }
    (Circuit { nodes: nodes.values.len(), arcs, depot: None }, model, nodes.values)
}

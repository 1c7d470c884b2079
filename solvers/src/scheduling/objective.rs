//! The objective as a function of the starts and modes: sums and maxima, nested to any depth.

use fastrand::Rng;

use super::columns::NOISE;
use super::difference::round_up;
use super::shop::Time;

/// A value that a rule reads.
#[derive(Clone, Debug)]
pub(super) enum Input {
    Start(usize),
    /// An activity, and a value for each of its modes.
    Table(usize, Vec<f64>),
    /// An earlier node.
    Node(usize),
}

/// `constant + Σ weight · input`.
#[derive(Clone, Debug, Default)]
pub(super) struct Rule {
    pub constant: f64,
    pub terms: Vec<(Input, f64)>,
}

/// The least value of a helper column: the greatest of its floor and its rules.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub floor: f64,
    pub whole: bool,
    pub rules: Vec<Rule>,
}

/// Nodes, and the rule that is minimised.
#[derive(Clone, Debug, Default)]
pub(super) struct Objective {
    pub nodes: Vec<Node>,
    pub root: Rule,
}

/// How the objective grows with an activity's start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pressure {
    pub activity: usize,
    pub weight: f64,
    /// The start past which it begins to cost, or `-∞`.
    pub due: f64,
}

/// An activity, with a constant and possibly a table by mode that add up to its tail.
type Tail<'a> = (usize, f64, Option<&'a [f64]>);

/// How many terms of a sum are drawn in search of one that could fall.
const DRAWS: usize = 12;

impl Rule {
    #[inline]
    fn value(&self, starts: &[Time], modes: &[u32], values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, (input, weight)| {
            sum + weight
                * match input {
                    Input::Start(a) => starts[*a] as f64,
                    Input::Table(a, table) => table[modes[*a] as usize],
                    Input::Node(k) => values[*k],
                }
        })
    }
}

impl Objective {
    /// The number of terms.
    pub fn size(&self) -> usize {
        self.nodes.iter().flat_map(|node| &node.rules).chain([&self.root]).map(|rule| 1 + rule.terms.len()).sum()
    }

    /// The objective, leaving each node's value in `values`.
    pub fn value(&self, starts: &[Time], modes: &[u32], values: &mut Vec<f64>) -> f64 {
        values.clear();
        for node in &self.nodes {
            let value = node.rules.iter().map(|rule| rule.value(starts, modes, values)).fold(node.floor, f64::max);
            values.push(if node.whole && value != value as i64 as f64 { round_up(value) } else { value });
        }
        self.root.value(starts, modes, values)
    }

    /// A random activity whose start or mode holds the objective up, given the `values` of these times.
    pub fn blame(&self, starts: &[Time], modes: &[u32], values: &[f64], rng: &mut Rng) -> Option<usize> {
        let mut rule = &self.root;
        loop {
            let could_fall = |input: &&Input| match input {
                Input::Node(k) => values[*k] > self.nodes[*k].floor + NOISE,
                Input::Start(_) | Input::Table(..) => true,
            };
            let mut draws = (0..DRAWS).filter_map(|_| rng.choice(&rule.terms)).map(|term| &term.0);
            let drawn = draws.find(could_fall);
            match drawn.or_else(|| rule.terms.iter().map(|term| &term.0).find(could_fall))? {
                Input::Start(a) | Input::Table(a, _) => return Some(*a),
                Input::Node(k) => {
                    let scored =
                        self.nodes[*k].rules.iter().map(|rule| (rule.value(starts, modes, values), rng.u32(..), rule));
                    rule = scored.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?.2;
                }
            }
        }
    }

    /// A weight and a due date for each start that the objective grows with, in the given modes.
    pub fn pressures(&self, modes: &[u32]) -> Vec<Pressure> {
        let (mut weights, mut pressures) = (vec![0.0; self.nodes.len()], Vec::new());
        let mut spread = |rule: &Rule, scale: f64, floor: f64, weights: &mut [f64]| {
            let fixed_part = |(input, weight): &(Input, f64)| match input {
                Input::Table(a, table) => weight * table[modes[*a] as usize],
                Input::Start(_) | Input::Node(_) => 0.0,
            };
            let slack = floor - rule.constant - rule.terms.iter().map(fixed_part).sum::<f64>();
            for (input, weight) in rule.terms.iter().filter(|term| term.1 > 0.0) {
                match *input {
                    Input::Start(activity) => {
                        pressures.push(Pressure { activity, weight: scale * weight, due: slack / weight })
                    }
                    Input::Node(k) => weights[k] += scale * weight,
                    Input::Table(..) => {}
                }
            }
        };
        spread(&self.root, 1.0, f64::NEG_INFINITY, &mut weights);
        for (k, node) in self.nodes.iter().enumerate().rev() {
            node.rules.iter().for_each(|rule| spread(rule, weights[k], node.floor, &mut weights));
        }
        pressures
    }

    /// The tails, if the objective grows with the greatest `start + tail` alone.
    pub fn tails(&self) -> Option<Vec<Tail<'_>>> {
        let (mut tails, mut stack) = (Vec::new(), vec![(&self.root, -self.root.constant, true)]);
        let mut steps = 4 * self.size();
        while let Some((rule, shift, is_root)) = stack.pop() {
            steps = steps.checked_sub(1)?;
            let shift = shift + rule.constant;
            let unit = |weight: f64| weight == 1.0 || is_root && weight > 0.0;
            match &rule.terms[..] {
                [(Input::Node(k), weight)] if unit(*weight) => {
                    stack.extend(self.nodes[*k].rules.iter().map(|rule| (rule, shift, false)));
                }
                [(Input::Start(a), weight)] if unit(*weight) => tails.push((*a, shift, None)),
                [(Input::Start(a), 1.0), (Input::Table(b, table), 1.0)] if a == b => {
                    tails.push((*a, shift, Some(&table[..])))
                }
                _ => return None,
            }
        }
        (!tails.is_empty()).then_some(tails)
    }
}

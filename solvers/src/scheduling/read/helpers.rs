//! Follows the objective through its helper columns, such as a makespan or tardiness, down to the activities.

use hashbrown::HashMap;
use orthant_core::problem::{Indicator, Problem};

use super::form::{Form, Layout};
use crate::scheduling::buckets::Buckets;
use crate::scheduling::objective::{Input, Node, Objective, Rule};

/// The longest chain of helpers that is followed.
const DEEPEST: usize = 16;
/// The terms that may be read for each mode, so that the objective costs no more to work out than the schedule.
const TERMS_PER_MODE: usize = 200;
/// The value of a rule in a mode where it does not bind.
const SLACK: f64 = -1e30;

struct Reader<'a> {
    problem: &'a Problem,
    layout: &'a Layout<'a>,
    /// By free column, the conditional rows that name it and that a mode switches.
    switched: Buckets<&'a Indicator>,
    nodes: Vec<Node>,
    /// By column, and whether it is the column itself rather than its negative.
    known: HashMap<(u32, bool), Result<usize, f64>>,
    /// The helpers being read, whose rows would lead in a circle.
    path: Vec<u32>,
    circles: usize,
    terms_left: usize,
}

/// The objective when every helper is as good as the rows that push it allow. It is empty if it is too large to read.
pub(super) fn objective(problem: &Problem, layout: &Layout) -> Objective {
    let logic = problem.logic();
    let indicators = logic.indicators.iter().chain(&logic.implied_indicators);
    let entries = indicators.filter(|indicator| !layout.is_free(indicator.when.column)).flat_map(|indicator| {
        indicator.row.terms.iter().filter(|term| layout.is_free(term.0)).map(move |term| (term.0 as usize, indicator))
    });
    let modes: usize = layout.activities.iter().map(|activity| activity.modes.len()).sum();
    let mut reader = Reader {
        problem,
        layout,
        switched: Buckets::new(problem.num_columns(), entries),
        nodes: Vec::new(),
        known: HashMap::new(),
        path: Vec::new(),
        circles: 0,
        terms_left: TERMS_PER_MODE * modes,
    };
    let costs = (0..).zip(problem.cost().iter().copied()).filter(|term| term.1 != 0.0);
    let root = layout.form(None, costs).and_then(|form| reader.rule(form, true));
    root.filter(|_| reader.terms_left > 0)
        .map_or_else(Objective::default, |root| Objective { nodes: reader.nodes, root })
}

impl Reader<'_> {
    /// The least value of a sum, unless a helper in it has no least value. The root counts such a helper as 0.
    fn rule(&mut self, form: Form, is_root: bool) -> Option<Rule> {
        let mut terms: Vec<_> = form.starts.iter().map(|&(a, weight)| (Input::Start(a), weight)).collect();
        for (c, table) in form.tables {
            let absent = if is_root { 0.0 } else { SLACK };
            let table = table.iter().map(|&value| if value.is_nan() { absent } else { value }).collect();
            // Any activity of the choice has its mode. Naming the one whose start is read lets a makespan be seen.
            let started = form.starts.iter().map(|start| start.0).find(|&a| self.layout.activities[a].choice == c);
            terms.push((Input::Table(started.unwrap_or(self.layout.choices[c].activities[0]), table), 1.0));
        }
        let mut constant = form.constant;
        for (j, weight) in form.free {
            match self.node(j, weight > 0.0) {
                Ok(k) => terms.push((Input::Node(k), weight.abs())),
                Err(floor) if floor.is_finite() => constant += weight.abs() * floor,
                Err(_) if is_root => {}
                Err(_) => return None,
            }
        }
        Some(Rule { constant, terms })
    }

    /// The node for the least value of a column or of its negative, or that value if it is constant.
    fn node(&mut self, column: u32, positive: bool) -> Result<usize, f64> {
        if let Some(&known) = self.known.get(&(column, positive)) {
            return known;
        }
        let (problem, layout, j) = (self.problem, self.layout, column as usize);
        let mut floor = if positive { layout.columns.lower[j] } else { -layout.columns.upper[j] };
        if self.path.len() == DEEPEST {
            return Err(floor);
        }
        let (circles, mut rules) = (self.circles, Vec::new());
        self.path.push(column);
        let (plain, conditional) = (problem.matrix().columns().get(j), self.switched[j].to_vec());
        let plain = plain.iter().map(|(i, _)| {
            let terms = problem.matrix().rows().get(i).iter().map(|(j, value)| (j as u32, value));
            (None, terms.collect::<Vec<_>>(), problem.row_lower()[i], problem.row_upper()[i])
        });
        let conditional = conditional.iter().filter_map(|Indicator { when, row }| match layout.columns.truth(*when) {
            Some(false) => None,
            truth => Some((truth.is_none().then_some(*when), row.terms.clone(), row.lower, row.upper)),
        });
        for (when, terms, lower, upper) in plain.chain(conditional) {
            let own = terms.iter().find(|term| term.0 == column).map_or(0.0, |term| term.1);
            let unit = if positive { own } else { -own };
            let limit = if unit > 0.0 { lower } else { upper };
            let others = terms.iter().filter(|term| term.0 != column);
            if self.terms_left == 0 {
                break;
            } else if !limit.is_finite() || own == 0.0 {
                continue;
            } else if others.clone().any(|term| self.path.contains(&term.0)) {
                self.circles += 1;
                continue;
            }
            self.terms_left = self.terms_left.saturating_sub(terms.len());
            let Some(mut form) = layout.form(when, others.map(|&(j, value)| (j, -value / unit))) else { continue };
            form.constant += limit / unit;
            match self.rule(form, false) {
                Some(rule) if rule.terms.is_empty() => floor = floor.max(rule.constant),
                rule => rules.extend(rule),
            }
        }
        self.path.pop();
        let node = if rules.is_empty() {
            Err(floor)
        } else {
            self.nodes.push(Node { floor, whole: problem.integer()[j], rules });
            Ok(self.nodes.len() - 1)
        };
        // A node that left out a row to avoid a circle is right only on this path.
        if self.circles == circles {
            self.known.insert((column, positive), node);
        }
        node
    }
}

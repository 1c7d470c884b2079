//! Pairs of tasks that the rows keep apart, in one order or the other.

use hashbrown::HashMap;
use orthant_core::problem::{Literal, Problem};

use super::Rows;
use crate::scheduling::buckets::Buckets;
use crate::scheduling::columns::{Columns, NOISE};
use crate::scheduling::difference::round_up;

/// Two orders and two presence literals.
const LONGEST_CLAUSE: usize = 4;
/// A helper and the two presence literals that it joins.
const LONGEST_CONJUNCTION: usize = 3;
/// The most combinations of differences that are tried for two order literals.
const MOST_COMBINATIONS: usize = 4096;
/// A literal in more clauses than this is neither an order nor a helper for a conjunction.
const MOST_CLAUSES: usize = 64;

/// A start column, and the literal under which its task is present.
pub(super) type Node = (u32, Option<Literal>);

/// While both are present, `nodes[1 − k]` starts at least `lags[k]` after `nodes[k]` for some `k`.
pub(super) struct Pair {
    pub nodes: [Node; 2],
    pub lags: [f64; 2],
}

/// Two differences, of which one binds while all the conditions hold.
struct Either {
    differences: [usize; 2],
    orders: [Literal; 2],
    conditions: Vec<Literal>,
}

fn key(literal: Literal) -> usize {
    2 * literal.column as usize + usize::from(literal.value)
}

/// The short clauses that rows of binaries imply, by literal.
struct Clauses {
    clauses: Vec<Vec<Literal>>,
    containing: Buckets<u32>,
}

impl Clauses {
    fn new(problem: &Problem, columns: &Columns) -> Self {
        let mut clauses: Vec<Vec<Literal>> = Vec::new();
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            let open = row.iter().filter(|term| columns.fixed(term.0 as u32).is_none());
            if row.len() > 2 * LONGEST_CLAUSE || !open.clone().all(|term| columns.is_binary(term.0 as u32)) {
                continue;
            }
            for (sign, limit) in [(1.0, problem.row_lower()[i]), (-1.0, -problem.row_upper()[i])] {
                let at = |(j, a): (usize, f64)| (sign * a * columns.lower[j]).min(sign * a * columns.upper[j]);
                if row.iter().map(at).sum::<f64>() < limit - NOISE && open.clone().count() <= LONGEST_CLAUSE {
                    clauses
                        .push(open.clone().map(|(j, a)| Literal { column: j as u32, value: sign * a > 0.0 }).collect());
                }
            }
        }
        let entries = (0..).zip(&clauses).flat_map(|(k, clause)| clause.iter().map(move |&literal| (key(literal), k)));
        Self { containing: Buckets::new(2 * problem.num_columns(), entries), clauses }
    }

    fn with(&self, literal: Literal) -> impl Iterator<Item = &[Literal]> {
        let list = &self.containing[key(literal)];
        list.iter().take(if list.len() > MOST_CLAUSES { 0 } else { list.len() }).map(|&k| &self.clauses[k as usize][..])
    }
}

/// All the pairs that are found.
pub(super) fn pairs(problem: &Problem, rows: &Rows) -> Vec<Pair> {
    let guards: Vec<_> = rows.differences.iter().map(|difference| difference.guards(&rows.columns)).collect();
    if guards.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    let clauses = Clauses::new(problem, &rows.columns);
    let mut eithers = eithers(problem, rows, &guards, &clauses);
    let mut orders = vec![false; problem.num_columns()];
    let mut uses = vec![0u32; problem.num_columns()];
    for either in &eithers {
        either.orders.iter().for_each(|literal| orders[literal.column as usize] = true);
        either.conditions.iter().for_each(|literal| uses[literal.column as usize] += 1);
    }
    // A condition that is itself an order belongs to a wider choice, as among the four sides of a rectangle.
    eithers.retain(|either| either.conditions.iter().all(|literal| !orders[literal.column as usize]));
    let mut helpers = Vec::with_capacity(eithers.len());
    for either in &mut eithers {
        let helper = match either.conditions[..] {
            [only] if uses[only.column as usize] == 1 && !rows.columns.is_exact(only.column) => Some(only),
            _ => None,
        };
        let plain = |clause: &&[Literal]| {
            clause.len() <= LONGEST_CONJUNCTION && clause.iter().all(|l| !orders[l.column as usize])
        };
        if let Some(clause) = helper.and_then(|helper| clauses.with(helper).find(plain)) {
            either.conditions = clause.iter().filter(|&&l| Some(l) != helper).map(|&l| !l).collect();
        }
        helpers.push(helper);
    }
    let starts = |either: &Either| [1, 0].map(|k| rows.differences[either.differences[k]].to);
    // Either task could carry a condition. It goes to the one that its group is seen with most.
    let mut seen: HashMap<(u32, u32), u32> = HashMap::new();
    let mut see = |binary: u32, start: u32| *seen.entry((rows.columns.group(binary), start)).or_default() += 1;
    for either in &eithers {
        either.conditions.iter().for_each(|l| starts(either).into_iter().for_each(|start| see(l.column, start)));
    }
    for (difference, _) in rows.differences.iter().zip(&guards).filter(|(_, guards)| guards.is_empty()) {
        difference.terms.iter().for_each(|term| see(term.0, difference.from));
    }
    let pair = |(either, helper): (&Either, Option<Literal>)| {
        let [a, b] = starts(either);
        let [p, q] = [0, 1].map(|k| either.conditions.get(k).copied());
        let score = |literal: Option<Literal>, start: u32| {
            literal.and_then(|l| seen.get(&(rows.columns.group(l.column), start)).copied()).unwrap_or(0)
        };
        let straight = score(p, a) + score(q, b) >= score(q, a) + score(p, b);
        let nodes = if straight { [(a, p), (b, q)] } else { [(a, q), (b, p)] };
        let lags = [0, 1].map(|k| {
            let assumed: Vec<_> = [Some(either.orders[k]), p, q, helper].into_iter().flatten().collect();
            let difference = &rows.differences[either.differences[k]];
            round_up(rows.step(nodes[k].0, difference.from, &assumed) + difference.least(&rows.columns, &assumed))
        });
        let whole = problem.integer()[a as usize] && problem.integer()[b as usize];
        (whole && a != b && lags[0].min(lags[1]) >= 0.0 && lags[0] + lags[1] > 0.0).then_some(Pair { nodes, lags })
    };
    eithers.iter().zip(helpers).filter_map(pair).collect()
}

fn eithers(problem: &Problem, rows: &Rows, guards: &[Vec<Literal>], clauses: &Clauses) -> Vec<Either> {
    // Of a difference's guards, the order is the one that guards the fewest others.
    let mut counts = vec![0u32; 2 * problem.num_columns()];
    guards.iter().flatten().for_each(|&guard| counts[key(guard)] += 1);
    let counts = &counts;
    let entries = guards.iter().enumerate().flat_map(|(k, guards)| {
        let fewest = guards.iter().map(|&guard| counts[key(guard)]).min();
        guards.iter().map(|&guard| key(guard)).filter(move |&key| Some(counts[key]) == fewest).map(move |key| (key, k))
    });
    let guarded = Buckets::new(2 * problem.num_columns(), entries);
    let mut found = Vec::new();
    let mut combine = |orders: [Literal; 2], clause: &[Literal]| {
        let [firsts, seconds] = orders.map(|literal| &guarded[key(literal)]);
        if firsts.len() * seconds.len() > MOST_COMBINATIONS {
            return;
        }
        // A difference leaves from the task's start itself or, failing that, from an end that follows it.
        for direct in [true, false] {
            let before = found.len();
            for (&i, &j) in firsts.iter().flat_map(|i| seconds.iter().map(move |j| (i, j))) {
                let (one, other) = (&rows.differences[i], &rows.differences[j]);
                let joined = |start: u32, end: u32| start == end || !direct && rows.has_step(start, end);
                if !joined(other.to, one.from) || !joined(one.to, other.from) {
                    continue;
                }
                let rest = clause.iter().filter(|l| !orders.contains(l)).map(|&l| !l);
                let sides = [(i, orders[0]), (j, orders[1])];
                let others = sides.into_iter().flat_map(|(k, order)| guards[k].iter().filter(move |&&l| l != order));
                let mut conditions: Vec<_> = rest.chain(others.copied()).collect();
                conditions.sort_unstable();
                conditions.dedup();
                let group = |k: usize| rows.columns.group(conditions[k].column);
                if conditions.len() < 2 || conditions.len() == 2 && group(0) != group(1) {
                    found.push(Either { differences: [i, j], orders, conditions });
                }
            }
            if found.len() > before {
                break;
            }
        }
    };
    for column in 0..problem.num_columns() as u32 {
        let literal = Literal { column, value: true };
        combine([literal, !literal], &[]);
        for first in [literal, !literal].into_iter().filter(|&first| !guarded[key(first)].is_empty()) {
            for clause in clauses.with(first) {
                clause.iter().filter(|&&second| second > first).for_each(|&second| combine([first, second], clause));
            }
        }
    }
    found
}

//! Finds the circuit that degree rows and implications amount to.
//!
//! Rows are matched to nodes by guesswork, and the result is then proved: each customer has a row for its arcs out and
//! one for its arcs in, and some load or time would rise all the way round any cycle that avoids the depot.

use hashbrown::{HashMap, HashSet};
use orthant_core::problem::{Circuit, Problem, RouteArc};

use super::NONE;
use super::network::{Bounds, Graph, Implications, Owners, allowance, read_resources};
use crate::linalg::disjoint_sets::DisjointSets;

/// Fewer nodes than this are not worth a search of their own.
const FEWEST_NODES: usize = 3;

/// A transit proves a rise when it is this many times what rounding could make of 0.
const CLEAR_RISE: f64 = 100.0;

/// The precision to which shares are compared.
const PER_MILLE: usize = 1000;

/// The circuit that every point of the problem obeys, if one can be found and proved.
pub(crate) fn detect(problem: &Problem) -> Option<Circuit> {
    if problem.integer().iter().filter(|&&integer| integer).count() < FEWEST_NODES {
        return None;
    }
    let bounds = Bounds::of(problem);
    let degrees = Degrees::choose(problem.num_columns(), choices(problem, &bounds))?;
    let circuit = degrees.circuit(&degrees.pair(problem, &bounds)?)?;
    has_no_subtour(problem, &circuit).then_some(circuit)
}

/// The sets of binaries of which exactly one is 1.
fn choices(problem: &Problem, bounds: &Bounds) -> Vec<Vec<u32>> {
    let is_binary = |j: usize| problem.integer()[j] && bounds.lower[j] >= 0.0 && bounds.upper[j] <= 1.0;
    let (mut choices, mut balances) = (Vec::new(), Vec::new());
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        let limit = problem.row_lower()[i];
        if limit != problem.row_upper()[i] || !row.iter().all(|(j, _)| is_binary(j)) {
            continue;
        }
        let live = || row.iter().filter(|&(j, _)| bounds.upper[j] > 0.0);
        let Some((_, first)) = live().next() else { continue };
        let with = |value: f64| live().filter(|term| term.1 == value).map(|term| term.0 as u32).collect::<Vec<_>>();
        if live().all(|term| term.1 == limit) {
            choices.push(with(limit));
        } else if limit == 0.0 && live().all(|term| term.1.abs() == first.abs()) {
            balances.push([with(first), with(-first)]);
        }
    }
    let mut known = HashSet::new();
    choices.retain(|choice| known.insert(choice.clone()));
    // As many arcs leave as enter, and one enters.
    for [a, b] in balances {
        let derived = if known.contains(&a) {
            b
        } else if known.contains(&b) {
            a
        } else {
            continue;
        };
        if !derived.is_empty() && known.insert(derived.clone()) {
            choices.push(derived);
        }
    }
    choices
}

/// Choices in two classes, each of which holds a column at most once.
struct Degrees {
    /// By row: 0 for arcs out and 1 for arcs in. The other way round would reverse every arc, and be as true.
    class: Vec<usize>,
    /// By column, its row in each class, or [`NONE`].
    rows: Vec<[u32; 2]>,
}

impl Degrees {
    fn choose(columns: usize, mut choices: Vec<Vec<u32>>) -> Option<Self> {
        if choices.len() < 2 * (FEWEST_NODES - 1) {
            return None;
        }
        // A side constraint of this form has all its columns in three rows, so it comes last and finds no room.
        let mut counts = vec![0u32; columns];
        choices.iter().flatten().for_each(|&j| counts[j as usize] += 1);
        let crowding =
            |choice: &Vec<u32>| choice.iter().filter(|&&j| counts[j as usize] > 2).count() * PER_MILLE / choice.len();
        choices.sort_by_cached_key(crowding);
        let mut rows = vec![[NONE; 2]; columns];
        let mut count = 0;
        for choice in &choices {
            if choice.iter().all(|&j| rows[j as usize][1] == NONE) {
                for &j in choice {
                    let slots = &mut rows[j as usize];
                    slots[usize::from(slots[0] != NONE)] = count as u32;
                }
                count += 1;
            }
        }
        // Item `2r + c` says that row `r` is in class `c`.
        let mut same = DisjointSets::new(2 * count);
        for [a, b] in rows.iter().filter(|rows| rows[1] != NONE).map(|rows| rows.map(|row| 2 * row)) {
            same.join(a, b + 1);
            same.join(a + 1, b);
        }
        if (0..count as u32).any(|row| same.find(2 * row) == same.find(2 * row + 1)) {
            return None;
        }
        let mut groups = same.groups(0..2 * count as u32);
        groups.retain(|group| group[0] % 2 == 0);
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        // Each connected piece is turned so as to keep the classes the same size.
        let (mut class, mut surplus) = (vec![0; count], 0i64);
        for group in groups {
            let own: i64 = group.iter().map(|item| if item % 2 == 0 { 1 } else { -1 }).sum();
            let turn = usize::from(own * surplus > 0);
            group.iter().for_each(|&item| class[item as usize / 2] = (item as usize + turn) % 2);
            surplus += if turn == 1 { -own } else { own };
        }
        for slots in rows.iter_mut().filter(|slots| slots[0] != NONE && class[slots[0] as usize] == 1) {
            slots.swap(0, 1);
        }
        Some(Self { class, rows })
    }

    /// By row, its node. A row that is left over has [`NONE`], and belongs to the depot.
    fn pair(&self, problem: &Problem, bounds: &Bounds) -> Option<Vec<u32>> {
        // For each column, each way that it might run along the arcs and each class: the one row that it then belongs
        // to, or `NONE` if there are several, and how often that was seen.
        let mut seen = HashMap::<(usize, bool), [Option<(u32, usize)>; 2]>::new();
        let is_arc = |column: usize| self.rows[column] != [NONE; 2];
        Implications { problem, bounds, is_arc }.for_each(|difference| {
            let rows = self.rows[difference.switch];
            let (Some(high), Some(low)) = (difference.high, difference.low) else { return };
            if difference.gap > 0.0 && !rows.contains(&NONE) {
                for (column, rises, class) in [(low, true, 0), (high, true, 1), (high, false, 0), (low, false, 1)] {
                    let (row, count) = seen.entry((column, rises)).or_default()[class].get_or_insert((rows[class], 0));
                    (*row, *count) = (if *row == rows[class] { *row } else { NONE }, *count + 1);
                }
            }
        });
        let pair = |sides: &[Option<(u32, usize)>; 2]| {
            let ((out, a), (into, b)) = (sides[0]?, sides[1]?);
            (out != NONE && into != NONE).then_some((std::cmp::Reverse(a + b), out as usize, into as usize))
        };
        let mut pairs: Vec<_> = seen.values().filter_map(pair).collect();
        pairs.sort_unstable();
        let (mut node, mut nodes) = (vec![NONE; self.class.len()], 0);
        for (_, out, into) in pairs {
            if node[out] == NONE && node[into] == NONE {
                (node[out], node[into], nodes) = (nodes, nodes, nodes + 1);
            }
        }
        if nodes == 0 {
            return None;
        }
        // Longest with longest keeps a tour's first node together. The others can only start or end a route.
        let mut lengths = vec![0; node.len()];
        self.rows.iter().flatten().filter(|&&row| row != NONE).for_each(|&row| lengths[row as usize] += 1);
        let [mut outs, mut ins] = [0, 1]
            .map(|class| (0..node.len()).filter(|&r| node[r] == NONE && self.class[r] == class).collect::<Vec<_>>());
        let mut has_depot = self.rows.iter().any(|rows| (rows[0] == NONE) != (rows[1] == NONE));
        has_depot |= outs.len() != ins.len();
        outs.sort_by_key(|&row| lengths[row]);
        ins.sort_by_key(|&row| lengths[row]);
        if has_depot && outs.len() == ins.len() {
            // A long row is then a first stop's arcs out or a last stop's arcs in, and goes with a short one.
            ins.reverse();
        }
        for (out, into) in outs.into_iter().zip(ins) {
            (node[out], node[into], nodes) = (nodes, nodes, nodes + 1);
        }
        Some(node)
    }

    fn circuit(&self, node: &[u32]) -> Option<Circuit> {
        let customers = node.iter().filter(|&&node| node != NONE).max()? + 1;
        let end = |row: u32| if row == NONE { customers } else { node[row as usize].min(customers) };
        let arcs =
            self.rows.iter().zip(0..).map(|(rows, column)| RouteArc { from: end(rows[0]), to: end(rows[1]), column });
        let arcs: Vec<_> = arcs.filter(|arc| arc.from < customers || arc.to < customers).collect();
        let depot = arcs.iter().any(|arc| arc.from == customers || arc.to == customers).then_some(customers);
        let mut ends: Vec<_> = arcs.iter().map(|arc| (arc.from, arc.to)).collect();
        ends.sort_unstable();
        let nodes = customers as usize + usize::from(depot.is_some());
        (nodes >= FEWEST_NODES && ends.windows(2).all(|pair| pair[0] != pair[1])).then_some(Circuit {
            nodes,
            arcs,
            depot,
        })
    }
}

/// Whether the implications forbid every cycle that avoids one node.
fn has_no_subtour(problem: &Problem, circuit: &Circuit) -> bool {
    // What is read from the graph rests on the degree rows alone.
    let graph = Graph::new(problem, circuit);
    let owners = Owners::of(&graph);
    let depot = owners.depot(&graph);
    let inner = graph.arcs().filter(|&(_, from, to)| from != to && from != depot && to != depot);
    let mut left: Vec<_> = inner.map(|(_, from, to)| (from, to)).collect();
    let resources = read_resources(&graph, &owners, depot);
    for it in &resources {
        left.retain(|&(from, to)| !it.exceeds(it.advance(it.lower[from], from, to), to));
    }
    for _ in 0..resources.len() {
        for resource in &resources {
            if left.iter().all(|&(from, to)| resource.transit.get(from, to) >= 0.0) {
                left.retain(|&(from, to)| resource.transit.get(from, to) <= CLEAR_RISE * allowance(0.0));
            }
        }
    }
    is_acyclic(circuit.nodes, &left)
}

fn is_acyclic(nodes: usize, arcs: &[(usize, usize)]) -> bool {
    let (mut after, mut waiting) = (vec![Vec::new(); nodes], vec![0; nodes]);
    for &(from, to) in arcs {
        after[from].push(to);
        waiting[to] += 1;
    }
    let mut ready: Vec<usize> = (0..nodes).filter(|&node| waiting[node] == 0).collect();
    while let Some(node) = ready.pop() {
        for &next in &after[node] {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    waiting.iter().all(|&count| count == 0)
}

//! Reads the DIMACS network formats.
//!
//! Each arc is a column, with 1 in its tail's row and −1 in its head's, so a node's row is its outflow less its
//! inflow. A maximum flow leaves the rows of the source and sink free and maximises the source's.

use super::Instance;
use super::draft::{limit, require_reachable};
use super::error::{FileError, Quoted, Result, Warnings, fail};
use super::limits::UNMENTIONED;
use super::names::Names;
use super::number::{finite, parse};
use super::scan::{Lines, Words, keyword};
use crate::problem::{Matrix, Parts, Sense};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    MinimumCost,
    MaximumFlow,
    Assignment,
}

const KINDS: [(&str, Kind); 3] = [("min", Kind::MinimumCost), ("max", Kind::MaximumFlow), ("asn", Kind::Assignment)];

struct Network {
    kind: Kind,
    header_line: usize,
    claimed_arcs: usize,
    /// `None` for a node with no `n` line.
    supply: Vec<Option<f64>>,
    source: Option<u32>,
    sink: Option<u32>,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    warnings: Warnings,
}

pub(super) fn read(text: &str) -> Result<Instance> {
    let (mut lines, mut words) = (Lines::new(text), Words::default());
    let mut network: Option<Network> = None;
    while let Some(line) = lines.next(&mut words)? {
        let taken = match (words[0], &mut network) {
            ("a" | "A", Some(network)) => network.arc(&words[1..], lines.number),
            ("n" | "N", Some(network)) => network.node(&words[1..]),
            ("p" | "P", None) => Network::new(&words[1..], lines.number, text.len()).map(|new| network = Some(new)),
            (word, _) if word.starts_with(['c', 'C']) => Ok(()),
            (word, None) => Err(FileError::new(format!("expected `p min NODES ARCS`, found {}", Quoted(word)))),
            (word, _) => Err(FileError::new(format!("expected an `a`, `n` or `c` line, found {}", Quoted(word)))),
        };
        taken.map_err(|error| lines.blame(line, text, error))?;
    }
    let network = network.ok_or_else(|| FileError::new("the file has no `p` line, and may be cut off"));
    network.and_then(Network::finish).map_err(|error| error.at(lines.number))
}

impl Network {
    fn new(words: &[&str], header_line: usize, bytes: usize) -> Result<Self> {
        let &[kind, nodes, arcs] = words else { fail!("expected `p min NODES ARCS`, or `max` or `asn` for `min`") };
        let Some(kind) = keyword(&KINDS, kind) else {
            fail!("the problem type {} is not read; `min`, `max` and `asn` are", Quoted(kind))
        };
        let count = |word: &str| {
            word.parse::<usize>().map_err(|_| FileError::new(format!("expected a count, found {}", Quoted(word))))
        };
        let (nodes, claimed_arcs) = (count(nodes)?, count(arcs)?);
        // To mention a node takes two bytes at least, and an arc eight.
        if nodes > bytes / 2 + UNMENTIONED {
            fail!("the header claims {nodes} nodes, far more than a file of {bytes} bytes can mention");
        }
        let arcs = claimed_arcs.min(bytes / 8);
        let mut starts = Vec::with_capacity(arcs + 1);
        starts.push(0);
        Ok(Self {
            kind,
            header_line,
            claimed_arcs,
            supply: vec![None; nodes],
            source: None,
            sink: None,
            starts,
            indices: Vec::with_capacity(2 * arcs),
            values: Vec::with_capacity(2 * arcs),
            cost: Vec::with_capacity(arcs),
            lower: Vec::with_capacity(arcs),
            upper: Vec::with_capacity(arcs),
            warnings: Warnings::default(),
        })
    }

    #[inline]
    fn index(&self, word: &str) -> Result<u32> {
        match word.parse::<u32>() {
            Ok(node) if (1..=self.supply.len()).contains(&(node as usize)) => Ok(node - 1),
            _ => fail!("expected a node from 1 to {}, found {}", self.supply.len(), Quoted(word)),
        }
    }

    fn node(&mut self, words: &[&str]) -> Result<()> {
        let supply = match (self.kind, words) {
            (Kind::MinimumCost, [_, supply]) => finite(supply)?,
            (Kind::MinimumCost, _) => fail!("expected `n NODE SUPPLY`"),
            (Kind::MaximumFlow, [node, end @ ("s" | "S" | "t" | "T")]) => {
                let node = self.index(node)?;
                let slot = if end.eq_ignore_ascii_case("s") { &mut self.source } else { &mut self.sink };
                if slot.replace(node).is_some() {
                    fail!("a second node is marked `{end}`; a maximum flow has one source and one sink");
                }
                0.0
            }
            (Kind::MaximumFlow, _) => fail!("expected `n NODE s` or `n NODE t`"),
            (Kind::Assignment, [_]) if self.cost.is_empty() => 1.0,
            (Kind::Assignment, _) => fail!("expected `n NODE`, before the first arc"),
        };
        let node = self.index(words[0])? as usize;
        if self.supply[node].replace(supply).is_some() {
            fail!("node {} is described twice", node + 1);
        }
        Ok(())
    }

    #[inline]
    fn arc(&mut self, words: &[&str], line: usize) -> Result<()> {
        let mut bound = |word| parse(word).map(|value| limit(&mut self.warnings, line, "a", value));
        let (lower, upper, cost) = match (self.kind, words) {
            (Kind::MinimumCost, &[_, _, lower, upper, cost]) => (bound(lower)?, bound(upper)?, finite(cost)?),
            (Kind::MinimumCost, _) => fail!("expected `a TAIL HEAD LOWER CAPACITY COST`"),
            (Kind::MaximumFlow, &[_, _, upper]) => (0.0, bound(upper)?, 0.0),
            (Kind::MaximumFlow, _) => fail!("expected `a TAIL HEAD CAPACITY`"),
            (Kind::Assignment, &[_, _, cost]) => (0.0, 1.0, finite(cost)?),
            (Kind::Assignment, _) => fail!("expected `a TAIL HEAD COST`"),
        };
        require_reachable("a", lower, upper)?;
        let (tail, head) = (self.index(words[0])?, self.index(words[1])?);
        if self.cost.len() == self.claimed_arcs {
            fail!("there are more arcs than the {} that the header claims", self.claimed_arcs);
        }
        let is_source = |node: u32| self.supply[node as usize].is_some();
        if self.kind == Kind::Assignment && (!is_source(tail) || is_source(head)) {
            fail!("an assignment arc goes from a node with an `n` line to a node without one");
        }
        if upper < lower {
            let reading = "has a capacity below its lower bound, which makes the problem infeasible";
            self.warnings.add(line, &format!("a{}", self.cost.len() + 1), reading);
        }
        if tail != head {
            self.indices.extend([tail.min(head), tail.max(head)]);
            self.values.extend(if tail < head { [1.0, -1.0] } else { [-1.0, 1.0] });
        }
        self.starts.push(self.indices.len());
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        Ok(())
    }

    fn finish(mut self) -> Result<Instance> {
        if self.cost.len() < self.claimed_arcs {
            fail!("the file ends after {} of its {} arcs: it is cut off", self.cost.len(), self.claimed_arcs);
        }
        let unmarked = if self.kind == Kind::Assignment { -1.0 } else { 0.0 };
        let mut row_lower: Vec<_> = self.supply.iter().map(|supply| supply.unwrap_or(unmarked)).collect();
        let mut row_upper = row_lower.clone();
        let total = |of: fn(f64) -> f64| row_lower.iter().copied().map(of).sum::<f64>();
        if total(|supply| supply).abs() > crate::tolerance::FEASIBILITY * total(f64::abs) {
            let reading = "has supplies and demands that do not balance, which makes the problem infeasible";
            self.warnings.add(self.header_line, "p", reading);
        }
        let matrix = Matrix::from_columns(row_lower.len(), self.starts, self.indices, self.values);
        let mut sense = Sense::Minimize;
        if self.kind == Kind::MaximumFlow {
            let (Some(source), Some(sink)) = (self.source, self.sink) else {
                return Err(FileError::new("a maximum flow needs `n NODE s` and `n NODE t`").at(self.header_line));
            };
            for end in [source as usize, sink as usize] {
                (row_lower[end], row_upper[end]) = (f64::NEG_INFINITY, f64::INFINITY);
            }
            matrix.for_each_entry(|node, arc, value| {
                if node == source as usize {
                    self.cost[arc] = -value;
                }
            });
            sense = Sense::Maximize;
        }
        let parts = Parts::linear(matrix, self.cost, (self.lower, self.upper), (row_lower, row_upper));
        Ok(Instance {
            columns: Names::numbered("a"),
            rows: Names::numbered("n"),
            warnings: self.warnings.into_sorted(),
            ..Instance::new(Parts { sense, ..parts }.into_problem())
        })
    }
}

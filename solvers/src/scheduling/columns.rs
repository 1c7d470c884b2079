//! What single rows say about columns: their bounds, and which binaries exclude one another.

use orthant_core::problem::{Global, Literal, Problem};

/// How far a number may be from a whole one, or a row from its limit, and still count as there.
pub(super) const NOISE: f64 = 1e-6;

/// Bounds, and a partition of the binaries into groups of which at most one is 1.
pub(super) struct Columns {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    binary: Vec<bool>,
    /// Each column's group, named by its first member.
    leader: Vec<u32>,
    /// By leader; empty for a column that is on its own.
    members: Vec<Vec<u32>>,
    /// By leader: whether one member must be 1.
    exact: Vec<bool>,
}

impl Columns {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.num_columns();
        let (mut lower, mut upper) = (problem.lower().to_vec(), problem.upper().to_vec());
        for (i, row) in problem.matrix().rows().iter().enumerate().filter(|(_, row)| row.len() == 1) {
            for (j, value) in row.iter() {
                let (a, b) = (problem.row_lower()[i] / value, problem.row_upper()[i] / value);
                (lower[j], upper[j]) = (lower[j].max(a.min(b)), upper[j].min(a.max(b)));
            }
        }
        for j in (0..count).filter(|&j| problem.integer()[j]) {
            (lower[j], upper[j]) = ((lower[j] - NOISE).ceil(), (upper[j] + NOISE).floor());
        }
        let mut binary: Vec<_> =
            (0..count).map(|j| problem.integer()[j] && lower[j] == 0.0 && upper[j] == 1.0).collect();
        for task in problem.logic().globals.iter().flat_map(|global| global.tasks()) {
            [task.start, task.end].iter().filter_map(|time| time.column).for_each(|j| binary[j as usize] = false);
        }
        let (leader, members) = ((0..count as u32).collect(), vec![Vec::new(); count]);
        let mut columns = Self { lower, upper, binary, leader, members, exact: vec![false; count] };
        columns.find_groups(problem);
        columns
    }

    fn find_groups(&mut self, problem: &Problem) {
        for global in &problem.logic().globals {
            let Global::Alternative(alternative) = global else { continue };
            let literals = alternative.options.iter().filter_map(|option| option.present);
            let open: Vec<_> = literals.filter(|l| l.value && self.is_binary(l.column)).map(|l| l.column).collect();
            let exact = open.len() == alternative.options.len() && alternative.whole.present.is_none();
            self.add_group(open, exact);
        }
        let mut loose = Vec::new();
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            if !row.iter().all(|(j, _)| self.binary[j] || self.fixed(j as u32).is_some()) {
                continue;
            }
            let fixed_part: f64 = row.iter().filter(|term| !self.binary[term.0]).map(|(j, a)| a * self.lower[j]).sum();
            let (lower, upper) = (problem.row_lower()[i] - fixed_part, problem.row_upper()[i] - fixed_part);
            for (sign, lower, upper) in [(1.0, lower, upper), (-1.0, -upper, -lower)] {
                let terms = row.iter().filter(|term| self.binary[term.0]).map(|(j, a)| (j as u32, sign * a));
                let room = upper - terms.clone().map(|term| term.1.min(0.0)).sum::<f64>();
                let positive = terms.filter(|term| term.1 > 0.0);
                let least = positive.clone().map(|term| term.1).fold(f64::INFINITY, f64::min);
                if room + NOISE < 2.0 * least && positive.clone().count() > 1 {
                    let members = positive.map(|term| term.0).collect();
                    if lower > NOISE { self.add_group(members, true) } else { loose.push(members) }
                }
            }
        }
        loose.into_iter().for_each(|members| self.add_group(members, false));
    }

    fn add_group(&mut self, members: Vec<u32>, exact: bool) {
        let free = |&j: &u32| self.leader[j as usize] == j && self.members[j as usize].is_empty();
        if members.len() > 1 && members.iter().all(free) {
            let first = members[0];
            members.iter().for_each(|&j| self.leader[j as usize] = first);
            (self.members[first as usize], self.exact[first as usize]) = (members, exact);
        }
    }

    /// The column's value, if it has only one.
    pub fn fixed(&self, column: u32) -> Option<f64> {
        let j = column as usize;
        (self.lower[j] == self.upper[j]).then_some(self.lower[j])
    }

    /// The literal's truth, if its column is fixed.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.fixed(literal.column).map(|value| (value > 0.5) == literal.value)
    }

    /// Whether the column is a binary that is not fixed, and not a task's time.
    pub fn is_binary(&self, column: u32) -> bool {
        self.binary[column as usize]
    }

    /// The first member of the column's group.
    pub fn group(&self, column: u32) -> u32 {
        self.leader[column as usize]
    }

    /// The members of the column's group, itself among them.
    pub fn members(&self, column: u32) -> &[u32] {
        let (group, j) = (self.group(column) as usize, column as usize);
        if self.members[group].is_empty() { &self.leader[j..=j] } else { &self.members[group] }
    }

    /// Whether some member of the column's group must be 1.
    pub fn is_exact(&self, column: u32) -> bool {
        self.exact[self.group(column) as usize]
    }
}

//! The parts of a problem that can be left out, and the problem that remains.

use orthant_core::problem::{Constraint, Logic, Parts, Problem, Task};

const INFINITY: f64 = f64::INFINITY;

/// Something that a problem asks of a point, by its position. Members are left out in this order, so that integer
/// columns keep their bounds for as long as possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    /// A row, with both its limits.
    Row(usize),
    /// An indicator.
    Indicator(usize),
    /// A special ordered set.
    Sos(usize),
    /// That a column is zero or within its range.
    Semicontinuous(usize),
    /// A global constraint, which is kept or left out whole.
    Global(usize),
    /// A second-order cone.
    Cone(usize),
    /// A column's lower bound.
    Lower(usize),
    /// A column's upper bound.
    Upper(usize),
}

impl Member {
    /// Every member that asks for something, ascending.
    pub(super) fn all(problem: &Problem) -> Vec<Self> {
        let columns = 0..problem.num_columns();
        let (lower, upper) = loosest(problem);
        let limited = |&i: &usize| problem.row_lower()[i] > -INFINITY || problem.row_upper()[i] < INFINITY;
        let mut all: Vec<_> = ((0..problem.num_rows()).filter(limited).map(Self::Row))
            .chain(constraints(problem).map(|(member, _)| member))
            .chain(columns.clone().filter(|&j| problem.lower()[j] > lower[j]).map(Self::Lower))
            .chain(columns.filter(|&j| problem.upper()[j] < upper[j]).map(Self::Upper))
            .collect();
        all.sort_unstable();
        all
    }
}

/// Each constraint that asks for more than the rows do, with its member.
fn constraints(problem: &Problem) -> impl Iterator<Item = (Member, Constraint<'_>)> {
    let mut counts = [0; 5];
    problem.constraints().filter_map(move |constraint| {
        let (kind, member): (usize, fn(usize) -> Member) = match constraint {
            Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => return None,
            Constraint::Indicator(_) => (0, Member::Indicator),
            Constraint::Sos(_) => (1, Member::Sos),
            Constraint::Semicontinuous(_) => (2, Member::Semicontinuous),
            Constraint::NoOverlap(_)
            | Constraint::Cumulative(_)
            | Constraint::Alternative(_)
            | Constraint::Circuit(_)
            | Constraint::AllDifferent(_)
            | Constraint::Element(_)
            | Constraint::Table(_) => (3, Member::Global),
            Constraint::Cone(_) => (4, Member::Cone),
        };
        counts[kind] += 1;
        Some((member(counts[kind] - 1), constraint))
    })
}

/// The tasks of a constraint.
fn tasks(constraint: Constraint<'_>) -> impl Iterator<Item = &Task> {
    let (whole, others) = match constraint {
        Constraint::NoOverlap(machine) => (None, &machine.tasks[..]),
        Constraint::Cumulative(resource) => (None, &resource.tasks[..]),
        Constraint::Alternative(choice) => (Some(&choice.whole), &choice.options[..]),
        _ => (None, &[][..]),
    };
    whole.into_iter().chain(others)
}

/// The lower and upper bounds that the columns have by their kinds. An integer column that is fixed, or whose bounds
/// cross, may have been of any kind, so it counts as binary only if a constraint needs it to be.
fn loosest(problem: &Problem) -> (Vec<f64>, Vec<f64>) {
    let mut switches = vec![false; problem.num_columns()];
    for constraint in problem.constraints() {
        match constraint {
            Constraint::Indicator(indicator) => switches[indicator.when.column as usize] = true,
            Constraint::Circuit(circuit) => circuit.arcs.iter().for_each(|arc| switches[arc.column as usize] = true),
            _ => tasks(constraint).filter_map(|task| task.present).for_each(|it| switches[it.column as usize] = true),
        }
    }
    let of = |j: usize| {
        let binary = switches[j] || problem.integer()[j] && (problem.lower()[j], problem.upper()[j]) == (0.0, 1.0);
        if binary { (0.0, 1.0) } else { (-INFINITY, INFINITY) }
    };
    (0..problem.num_columns()).map(of).unzip()
}

/// The problem of the same shape, with no objective, that asks for the ascending `kept` alone. It has none of the
/// hints in [`Logic`], since the rows that enforce them may be gone. A task keeps what makes it one: a length that is
/// not negative, and the equation between its start, length and end.
pub(super) fn subsystem(problem: &Problem, kept: &[Member]) -> Problem {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    let (mut lower, mut upper) = loosest(problem);
    let (mut row_lower, mut row_upper, mut logic) = (vec![-INFINITY; rows], vec![INFINITY; rows], Logic::default());
    for &member in kept {
        match member {
            Member::Row(i) => (row_lower[i], row_upper[i]) = (problem.row_lower()[i], problem.row_upper()[i]),
            Member::Indicator(_) | Member::Sos(_) | Member::Semicontinuous(_) | Member::Global(_) | Member::Cone(_) => {
            }
            Member::Lower(j) => lower[j] = problem.lower()[j],
            Member::Upper(j) => upper[j] = problem.upper()[j],
        }
    }
    for (_, constraint) in constraints(problem).filter(|(member, _)| kept.binary_search(member).is_ok()) {
        logic.push(constraint);
        if let Constraint::Semicontinuous(semi) = constraint {
            let j = semi.column as usize;
            (lower[j], upper[j]) = (lower[j].max(semi.lower.min(0.0)), upper[j].min(semi.upper.max(0.0)));
        }
        for task in tasks(constraint).filter(|task| task.start.column != task.end.column) {
            if let Some(j) = task.length.column {
                lower[j as usize] = lower[j as usize].max(-task.length.offset);
            }
            let mut own: Vec<u32> = [task.start, task.length, task.end].iter().filter_map(|it| it.column).collect();
            own.sort_unstable();
            own.dedup();
            for (i, _) in problem.matrix().columns().get(own[0] as usize).iter() {
                if problem.matrix().rows().get(i).indices == own && problem.row_lower()[i] == problem.row_upper()[i] {
                    (row_lower[i], row_upper[i]) = (problem.row_lower()[i], problem.row_upper()[i]);
                }
            }
        }
    }
    let linear = Parts::linear(problem.matrix().clone(), vec![0.0; columns], (lower, upper), (row_lower, row_upper));
    Parts { integer: Parts::of(problem).integer, logic: logic.into(), ..linear }.into_problem()
}

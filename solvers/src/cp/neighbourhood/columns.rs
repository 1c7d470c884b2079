//! Neighbourhoods that know no structure: some columns that share constraints are freed, and the other choices kept.
//!
//! Where there are tasks or arcs, their own neighbourhoods leave all other columns free, and these are not needed.

use std::collections::VecDeque;
use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{Global, Problem};

use super::schedule::is_resource;
use super::{Kept, Neighbourhood};

struct Columns {
    /// The integer columns without which the others are not determined. A column with a cost of its own and many
    /// values most likely follows from them.
    choices: Vec<u32>,
    is_choice: Vec<bool>,
    /// The columns of each row and constraint, and the reverse.
    members: Vec<Vec<u32>>,
    memberships: Vec<Vec<u32>>,
}

/// How many columns of one constraint a walk frees before it moves on.
const FREED_PER_CONSTRAINT: usize = 8;

pub(super) fn neighbourhoods(problem: &Problem) -> Vec<Box<dyn Neighbourhood>> {
    let globals = &problem.logic().globals;
    if globals.iter().any(|global| matches!(global, Global::Circuit(_)) || is_resource(global)) {
        return Vec::new();
    }
    let range = |j: usize| problem.upper()[j] - problem.lower()[j];
    let mut is_choice: Vec<bool> = (0..problem.num_columns())
        .map(|j| problem.integer()[j] && range(j) > 0.0 && (problem.cost()[j] == 0.0 || range(j) <= 1.0))
        .collect();
    for global in globals {
        if let Global::Element(element) = global {
            element.result.column.iter().for_each(|&j| is_choice[j as usize] = false);
        }
    }
    let rows = problem.matrix().rows().iter().map(|row| row.indices.to_vec());
    let members: Vec<Vec<u32>> =
        rows.chain(problem.constraints().filter(|it| it.binds()).map(|it| it.columns())).collect();
    let mut memberships = vec![Vec::new(); problem.num_columns()];
    members.iter().zip(0..).for_each(|(columns, k)| columns.iter().for_each(|&j| memberships[j as usize].push(k)));
    let choices = (0..problem.num_columns() as u32).filter(|&j| is_choice[j as usize]).collect();
    let columns = Arc::new(Columns { choices, is_choice, members, memberships });
    [true, false].map(|walks| Box::new((columns.clone(), walks)) as Box<dyn Neighbourhood>).into()
}

/// With `true` it walks from column to column through their constraints, and otherwise draws them at random.
impl Neighbourhood for (Arc<Columns>, bool) {
    fn extent(&self) -> usize {
        self.0.choices.len()
    }

    fn keep(&self, point: &[f64], size: usize, rng: &mut Rng, kept: &mut Kept) {
        let (columns, walks) = self;
        let mut seeds = columns.choices.clone();
        rng.shuffle(&mut seeds);
        let (mut free, mut freed, mut queue) = (vec![false; point.len()], 0, VecDeque::new());
        while let Some(j) = queue.pop_front().or_else(|| seeds.pop()).filter(|_| freed < size) {
            if std::mem::replace(&mut free[j as usize], true) {
                continue;
            }
            freed += usize::from(columns.is_choice[j as usize]);
            for &k in columns.memberships[j as usize].iter().filter(|_| *walks) {
                let members = &columns.members[k as usize];
                queue.extend((0..FREED_PER_CONSTRAINT.min(members.len())).map(|_| members[rng.usize(..members.len())]));
            }
        }
        columns.choices.iter().filter(|&&j| !free[j as usize]).for_each(|&j| kept.ranges.fix(j, point[j as usize]));
    }
}

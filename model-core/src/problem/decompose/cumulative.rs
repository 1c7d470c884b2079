//! `cumulative` becomes a row for the load at each task's start, since the load rises nowhere else. A present task
//! counts in it unless a binary shows that it has ended by then, or starts later. The size does not depend on the
//! horizon.

use super::Abandoned;
use super::draft::Draft;
use super::linear::{Linear, Precedence};
use crate::problem::{Cumulative, Literal, Task};

impl Draft<'_> {
    pub(super) fn cumulative(&mut self, Cumulative { tasks, amounts, capacity }: &Cumulative) -> Result<(), Abandoned> {
        let users: Vec<(Task, f64)> =
            tasks.iter().copied().zip(amounts.iter().copied()).filter(|user| user.1 > 0.0).collect();
        let (least, most) = self.bounds(*capacity);
        if least < 0.0 {
            self.push(Linear::default().plus(1.0, *capacity).at_least(0.0));
        }
        if users.iter().map(|user| user.1).sum::<f64>() <= least {
            return Ok(());
        }
        // At `j`, then `i`: the binary for task `i` having ended when task `j` starts.
        let mut ended: Vec<Vec<Option<Literal>>> = Vec::new();
        for (at, _) in &users {
            self.poll()?;
            let mut load = Linear::default().plus(-1.0, *capacity);
            let mut row = Vec::with_capacity(users.len());
            for &(task, amount) in &users {
                let idle = [Precedence::new(task.end, 0.0, at.start), Precedence::new(at.start, 1.0, task.start)];
                if idle.iter().any(|&reason| self.is_certain(reason)) {
                    row.push(None);
                    continue;
                }
                let reasons =
                    idle.map(|reason| self.is_possible(reason).then(|| self.switch(reason, [task.present, None])));
                let excuses = reasons.into_iter().flatten();
                if excuses.clone().count() > usize::from(task.present.is_none()) {
                    self.push(
                        Linear::sum(excuses.clone().map(|each| each.column)).plus_if(-1.0, task.present).at_most(0.0),
                    );
                }
                load = excuses.fold(load.plus_if(amount, task.present), |load, each| load.plus_if(-amount, Some(each)));
                row.push(reasons[0]);
            }
            self.push(load.at_most(0.0));
            ended.push(row);
        }
        // Two tasks that do not fit together come one after the other, which the load rows say only weakly.
        let runs = |draft: &Self, task: &Task| draft.is_certain(Precedence::new(task.start, 1.0, task.end));
        for (j, (second, amount)) in users.iter().enumerate() {
            for (i, (first, other)) in users[..j].iter().enumerate() {
                let clash = amount + other > Cumulative::load_limit(most) && runs(self, first) && runs(self, second);
                if let (true, Some(before), Some(after)) = (clash, ended[j][i], ended[i][j]) {
                    let ordered = Linear::sum([before.column, after.column]);
                    self.push(ordered.plus_if(-1.0, first.present).plus_if(-1.0, second.present).at_least(-1.0));
                }
            }
        }
        Ok(())
    }
}

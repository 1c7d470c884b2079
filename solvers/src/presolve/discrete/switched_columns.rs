//! A column that one row alone keeps from its cheaper bound follows a binary of that row, if one value of the binary
//! makes the row redundant and the other forces the column to its dearer bound.

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::tolerance::{NARROWEST_RANGE, NEGLIGIBLE};
use crate::presolve::workspace::{Verdict, Workspace};

pub struct SwitchedColumns;

impl Technique for SwitchedColumns {
    const NAME: &str = "switched columns";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        for i in 0..model.rows.len() {
            let row = model.rows[i];
            let Some(limit) = row.only_limit().filter(|&limit| row.alive && row.excess(limit) <= row.largest) else {
                continue;
            };
            model.work += model.matrix.row(i).len();
            let switches = model.matrix.row(i).iter().filter(|entry| model.columns[entry.index()].is_binary());
            let Some(&switch) = switches.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs())) else { continue };
            if switch.value.abs() >= row.excess(limit) {
                model.tie_to_switch(i, limit, switch);
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    fn tie_to_switch(&mut self, i: usize, limit: Side, switch: Entry) {
        let (j, row) = (switch.index(), self.rows[i]);
        let on = self.columns[j].bounds[limit.times(switch.value)];
        // The most room that the switch can leave when it is on.
        let room = (self.room(i, limit) - row.coefficient(switch.value.abs())).safe(Side::Upper);
        for position in 0..self.matrix.row(i).len() {
            let entry = self.matrix.row(i)[position];
            let (k, side) = (entry.index(), limit.times(entry.value));
            let Column { bounds, cost, locks, integer, .. } = self.columns[k];
            let (cheap, dear) = (bounds[side], bounds[side.opposite()]);
            if k != j
                && self.columns[k].is_plain()
                && locks[side as usize] == 1
                && side.sign() * cost <= 0.0
                && (NARROWEST_RANGE..=1.0 / NARROWEST_RANGE).contains(&bounds.width())
                && if integer {
                    room + row.tolerance(limit) < entry.value.abs()
                } else {
                    room <= NEGLIGIBLE * entry.value.abs()
                }
            {
                self.move_debug_solution(|_, point| point[k] = if (point[j] - on).abs() < 0.5 { dear } else { cheap });
                let [cheap, dear] = [side, side.opposite()].map(|side| self.columns[k].bound(side));
                let dear = dear + Approx::new(0.0, if integer { 0.0 } else { room.max(0.0) / entry.value.abs() });
                let slope = ((dear - cheap) * Approx::datum(2.0 * on - 1.0)).cleaned();
                self.add_row(&[Entry::new(k, 1.0), Entry::new(j, -slope.value)], [dear - slope * Approx::datum(on); 2]);
            }
        }
    }
}

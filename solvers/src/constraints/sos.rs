//! Special ordered sets: a member that cannot be zero makes zero all that are not its neighbours.

use std::sync::Arc;

use orthant_core::problem::{Constraint, Sos, SosKind};

use super::{Handler, Role, Shape, lock_both_ways};
use crate::engine::tolerance::FEASIBLE;
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator};

impl Handler for Sos {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Sos(self), lock);
    }

    fn symmetry(&self) -> Shape {
        let place = |index: usize| Role::Place(if self.kind == SosKind::One { 0 } else { index + 1 });
        let links = self.members.iter().enumerate().map(|(index, &column)| (column, place(index))).collect();
        Shape::Vertex { data: [0.0; 2], links }
    }

    fn post(&self, domain: &mut Domain) {
        let width = usize::from(self.kind == SosKind::Two);
        let risen = (0..2 * self.members.len() as u32).collect();
        domain.add_propagator(Exclusion { members: self.members.as_slice().into(), width, risen });
    }
}

#[derive(Clone)]
struct Exclusion {
    members: Arc<[u32]>,
    /// How far apart two nonzero members may be.
    width: usize,
    /// `2 · place + 1` if upper, for the bounds that have moved.
    risen: Vec<u32>,
}

impl Exclusion {
    fn side(&self, tag: u32) -> u32 {
        2 * self.members[tag as usize / 2] + tag % 2
    }
}

impl Propagator for Exclusion {
    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        (0..2 * self.members.len() as u32).for_each(|tag| watch(self.side(tag), tag));
    }

    fn notify(&mut self, tag: u32) {
        self.risen.push(tag);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        while let Some(tag) = self.risen.pop() {
            if domain.value(self.side(tag)) > FEASIBLE {
                domain.add_work(self.members.len());
                let hint = Hint { subject: self.side(tag), ..Hint::default() };
                let is_far = |place: usize| place.abs_diff(tag as usize / 2) > self.width;
                for (_, &other) in self.members.iter().enumerate().filter(|entry| is_far(entry.0)) {
                    domain.infer(Bound::at_least(other as usize, 0.0), hint)?;
                    domain.infer(Bound::at_most(other as usize, 0.0), hint)?;
                }
            }
        }
        Ok(())
    }

    fn explain(&self, hint: Hint, _: Bound, explanation: &mut Explanation) {
        explanation.push_bound_of(hint.subject);
    }
}

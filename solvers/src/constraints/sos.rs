//! Special ordered sets: a member that cannot be zero makes zero all that are not its neighbours.

use std::sync::Arc;

use orthant_core::problem::{Constraint, Sos, SosKind};

use super::{Brancher, Handler, Role, Shape, Split, lock_both_ways};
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

fn size(value: f64, zero: f64) -> f64 {
    if value.abs() > zero { value.abs() } else { 0.0 }
}

impl Brancher for Sos {
    fn breach(&self, point: &[f64], zero: f64) -> f64 {
        let (size, places) = (|place: usize| size(point[self.members[place] as usize], zero), 0..self.members.len());
        let pair = |place| size(place) + if self.kind == SosKind::Two && place > 0 { size(place - 1) } else { 0.0 };
        places.clone().map(size).sum::<f64>() - places.map(pair).fold(0.0, f64::max)
    }

    fn resists(&self, ray: &[f64]) -> bool {
        self.members.iter().any(|&j| ray[j as usize] != 0.0)
    }

    /// Splits the set at the point's centre of weight, so that each child loses a member that has some.
    fn split(&self, point: Option<&[f64]>, zero: f64, domain: &Domain) -> Option<Split> {
        let column = |place: usize| self.members[place] as usize;
        let weight = |place: usize| point.map_or(1.0, |point| size(point[column(place)], zero));
        let is_zero = |place: usize| domain.lower(column(place)) >= 0.0 && domain.upper(column(place)) <= 0.0;
        let live: Vec<usize> =
            (0..self.members.len()).filter(|&place| weight(place) > 0.0 && !is_zero(place)).collect();
        let (first, last, shared) = (*live.first()?, *live.last()?, usize::from(self.kind == SosKind::Two));
        if last - first <= shared {
            return None;
        }
        let total: f64 = live.iter().map(|&place| weight(place)).sum();
        let centre = live.iter().map(|&place| place as f64 * weight(place)).sum::<f64>() / total;
        let split = (centre as usize).clamp(first + shared, last - 1);
        let zeroing = |places: std::ops::Range<usize>| {
            let bounds = |place| [Bound::at_least(column(place), 0.0), Bound::at_most(column(place), 0.0)];
            places.flat_map(bounds).filter(|&bound| !domain.holds(bound)).collect()
        };
        let (left, right) = (zeroing(split + 1..self.members.len()), zeroing(0..split + 1 - shared));
        let left_weight: f64 = live.iter().filter(|&&place| place <= split).map(|&place| weight(place)).sum();
        Some(Split {
            children: if 2.0 * left_weight >= total { [left, right] } else { [right, left] },
            is_dichotomy: false,
        })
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

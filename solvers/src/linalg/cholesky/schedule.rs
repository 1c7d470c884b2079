//! The division of a pass over the elimination tree among threads.
//!
//! The light subtrees are independent tasks. Each panel above them is a task of its own, which can do most of its work
//! while its neighbour in the tree is still being computed.

use std::ops::Range;

use super::panels::Panels;

/// The tasks of one kind of pass.
pub(super) struct Schedule {
    /// Runs of whole light subtrees, each with its work.
    pub subtrees: Vec<(Range<usize>, f64)>,
    /// The other panels, each after its descendants.
    pub top: Vec<usize>,
}

impl Schedule {
    /// A subtree is light if it has at most `share` of the `work`. `None` if threads would gain little, given the work
    /// that it takes them to hand over a panel.
    pub fn new(shape: &Panels, work: impl Fn(usize) -> f64, share: f64, handover: f64) -> Option<Self> {
        let count = shape.len();
        let own: Vec<f64> = (0..count).map(work).collect();
        let (mut beneath, mut above) = (vec![0.0; count + 1], vec![0.0; count + 1]);
        for panel in 0..count {
            beneath[panel] += own[panel];
            beneath[shape.parent(panel)] += beneath[panel];
        }
        (0..count).rev().for_each(|panel| above[panel] = own[panel] + above[shape.parent(panel)]);

        let (light, mut subtrees, mut top) = (share * beneath[count], Vec::new(), Vec::new());
        let (mut start, mut gathered) = (0, 0.0);
        for panel in 0..count {
            let is_top = beneath[panel] > light;
            gathered += if is_top { 0.0 } else { own[panel] };
            if is_top || gathered > light && beneath[shape.parent(panel)] > light || panel + 1 == count {
                let run = start..panel + usize::from(!is_top);
                subtrees.extend((!run.is_empty()).then_some((run, gathered)));
                top.extend(is_top.then_some(panel));
                (start, gathered) = (panel + 1, 0.0);
            }
        }
        subtrees.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Farthest from the root first, which interleaves the branches.
        top.sort_by(|&a, &b| above[b].total_cmp(&above[a]));
        (top.len() as f64 * handover < beneath[count]).then_some(Self { subtrees, top })
    }
}

/// The parts of `all` at these disjoint `spans`.
pub(crate) fn parts(mut all: &mut [f64], spans: impl Iterator<Item = Range<usize>>) -> Vec<&mut [f64]> {
    let mut spans: Vec<_> = spans.enumerate().collect();
    spans.sort_unstable_by_key(|(_, span)| span.start);
    let (mut parts, mut passed): (Vec<&mut [f64]>, _) = (spans.iter().map(|_| Default::default()).collect(), 0);
    for (k, span) in spans {
        (parts[k], all) = all[span.start - passed..].split_at_mut(span.len());
        passed = span.end;
    }
    parts
}

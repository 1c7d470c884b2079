//! The inner loops of the solves: visiting the slots that may be nonzero, and combining lines.

use super::{Entry, TINY};

#[inline(always)]
pub(super) fn mark(marks: &mut [u64], slot: usize) {
    marks[slot / 64] |= 1 << (slot % 64);
}

#[inline(always)]
pub(super) fn matters<const N: usize>(x: [f64; N]) -> bool {
    x.iter().fold(0.0, |sum, lane| sum + lane.abs()) > TINY
}

/// `values −= x · line`, marking the slots unless the solve is dense.
#[inline(always)]
pub(super) fn eliminate<const N: usize, const SPARSE: bool>(
    line: &[Entry],
    x: [f64; N],
    values: &mut [[f64; N]],
    marks: &mut [u64],
) {
    for entry in line {
        let target = &mut values[entry.at()];
        *target = std::array::from_fn(|lane| target[lane] - entry.value * x[lane]);
        if SPARSE {
            mark(marks, entry.at());
        }
    }
}

#[inline(always)]
pub(super) fn dot<const N: usize>(line: &[Entry], values: &[[f64; N]]) -> [f64; N] {
    let add = |sum: [f64; N], entry: &Entry| {
        let x = values[entry.at()];
        std::array::from_fn(|lane| sum[lane] + entry.value * x[lane])
    };
    // Two sums halve the chain of dependent additions.
    let (pairs, rest) = line.as_chunks::<2>();
    let (even, odd) = pairs.iter().fold(([0.0; N], [0.0; N]), |(even, odd), [a, b]| (add(even, a), add(odd, b)));
    rest.iter().fold(std::array::from_fn(|lane| even[lane] + odd[lane]), add)
}

/// Visits upwards the slots of `slots` that may be nonzero, leaving the marks. `visit` may mark later slots.
#[inline(always)]
pub(super) fn ascend<const SPARSE: bool>(
    slots: std::ops::Range<usize>,
    marks: &mut [u64],
    mut visit: impl FnMut(usize, &mut [u64]),
) {
    if !SPARSE {
        for slot in slots {
            visit(slot, marks);
        }
        return;
    }
    let (mut word, end) = (slots.start / 64, slots.end.div_ceil(64));
    while let Some(skipped) = marks[word..end].iter().position(|&bits| bits != 0) {
        word += skipped;
        let mut pending = marks[word];
        while pending != 0 {
            let bit = pending.trailing_zeros();
            visit(word * 64 + bit as usize, marks);
            pending = marks[word] & (!1 << bit);
        }
        word += 1;
    }
}

/// Visits downwards the slots below `end` that may be nonzero, clearing the marks. `visit` may mark earlier slots.
#[inline(always)]
pub(super) fn descend<const SPARSE: bool>(end: usize, marks: &mut [u64], mut visit: impl FnMut(usize, &mut [u64])) {
    if !SPARSE {
        for slot in (0..end).rev() {
            visit(slot, marks);
        }
        return marks.fill(0);
    }
    let mut words = end.div_ceil(64);
    while let Some(word) = marks[..words].iter().rposition(|&bits| bits != 0) {
        while marks[word] != 0 {
            let bit = marks[word].ilog2();
            marks[word] ^= 1 << bit;
            visit(word * 64 + bit as usize, marks);
        }
        words = word;
    }
}

//! Finds the lines of a matrix that are multiples of one another, by hashing.

use crate::presolve::approx::is_exact;
use crate::presolve::matrix::Entry;
use crate::presolve::tolerance::FEW_ROUNDINGS;

/// The low bits of a weighted sum that are left out of its hash, so that rounding seldom parts equal lines.
const NOISY_BITS: u32 = 26;

/// A line that shares its hash with another.
#[derive(Clone, Copy)]
pub struct Member {
    /// The first line with that hash.
    pub class: u32,
    pub line: u32,
    /// The line's entry of lowest index.
    pub scale: f64,
}

#[inline]
fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// A hash that neither the order of the entries nor a common factor changes, and the line's scale.
#[inline]
fn signature(line: &[Entry]) -> (u64, f64) {
    let (mut pattern, mut sum, mut first) = (0u64, 0.0, line[0]);
    for &entry in line {
        let hash = mix(entry.index() as u64);
        pattern = pattern.wrapping_add(hash);
        sum += entry.value * f64::from_bits(hash >> 12 | 1f64.to_bits());
        first = if entry.index() < first.index() { entry } else { first };
    }
    (mix(pattern ^ (sum / first.value).to_bits() >> NOISY_BITS), first.value)
}

/// The lines below `count` that are probably parallel to another, sorted by class. Empty lines are skipped.
pub fn classes<'a>(count: usize, line: impl Fn(usize) -> &'a [Entry]) -> Vec<Member> {
    let lines = (0..count).filter(|&k| !line(k).is_empty()).count();
    let mask = (2 * lines).next_power_of_two() - 1;
    // The upper half of a hash, and one more than the first line that had it.
    let mut table = vec![(0u32, 0u32); mask + 1];
    let mut members = Vec::new();
    for k in (0..count).filter(|&k| !line(k).is_empty()) {
        let (hash, scale) = signature(line(k));
        let (mut slot, tag) = (hash as usize & mask, (hash >> 32) as u32);
        while table[slot].1 != 0 && table[slot].0 != tag {
            slot = (slot + 1) & mask;
        }
        match table[slot].1 {
            0 => table[slot] = (tag, k as u32 + 1),
            first => members.push(Member { class: first - 1, line: k as u32, scale }),
        }
    }
    let mut firsts: Vec<u32> = members.iter().map(|member| member.class).collect();
    firsts.sort_unstable();
    firsts.dedup();
    members.extend(firsts.iter().map(|&k| Member { class: k, line: k, scale: signature(line(k as usize)).1 }));
    members.sort_unstable_by_key(|member| (member.class, member.line));
    members
}

/// Whether `b` is a multiple of `a`: exactly for whole numbers, and otherwise but for rounding. `dense` is all zero,
/// before and after.
pub fn is_multiple(a: &[Entry], b: &[Entry], dense: &mut [f64]) -> bool {
    a.iter().for_each(|entry| dense[entry.index()] = entry.value);
    let proportional = |entry: &Entry| {
        let [p, q, r, s] = [entry.value, dense[b[0].index()], b[0].value, dense[entry.index()]];
        match [p, q, r, s].into_iter().all(is_exact) {
            true => p as i128 * q as i128 == r as i128 * s as i128 && s != 0.0,
            false => (p * q - r * s).abs() < FEW_ROUNDINGS * (p * q).abs(),
        }
    };
    let same = a.len() == b.len() && b.iter().all(proportional);
    a.iter().for_each(|entry| dense[entry.index()] = 0.0);
    same
}

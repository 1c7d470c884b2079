//! Zero-half cuts, by elimination modulo two (Koster, Zymolka and Kutschka).
//!
//! Half the sum of some integer rows rounds to a violated cut when its right side is odd and the variables with odd
//! coefficients, slacks included, are together less than one from their bounds. Elimination removes the variables
//! farthest from their bounds first. It only picks the rows; the cut itself is an ordinary rounding of their sum.

use hashbrown::HashSet;

use super::context::{Budget, Methods, SeparationContext};
use super::numbers::floor;
use super::tolerance::ON_BOUND;
use super::view::Variable;
use super::{Round, Separator};

/// A combination is rounded if its odd variables are together no farther than this from their bounds.
const LARGEST_DISTANCE: f64 = 0.9;
/// The most combinations rounded in a round at the root, and in the tree.
const MOST_CUTS: (usize, usize) = (500, 20);
/// The most rows in a combination; more give dense cuts.
const MOST_ROWS: usize = 100;

/// The distance that each row of a combination counts for when they are ranked.
const ROW_PENALTY: f64 = 0.01;

/// A sum of rows modulo two.
#[derive(Default)]
struct Parity {
    /// The odd variables that are away from their bounds, as ascending ranks; the farthest has rank zero.
    odd: Vec<u32>,
    rows: Vec<u32>,
    odd_limit: bool,
}

#[derive(Clone)]
pub(super) struct ZeroHalf;

impl Separator for ZeroHalf {
    fn name(&self) -> &'static str {
        "zero-half cuts"
    }

    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        let most = round.pick(MOST_CUTS.0, MOST_CUTS.1);
        let (mut system, distances) = reduce_modulo_two(cx);
        let mut found = Vec::new();
        let mut note = |parity: &Parity| {
            let distance: f64 = parity.odd.iter().map(|&rank| distances[rank as usize]).sum();
            if parity.odd_limit && distance <= LARGEST_DISTANCE {
                found.push((distance, parity.rows.clone()));
            }
        };
        system.iter().for_each(&mut note);
        // Each row waits under its first odd variable, so that a bucket holds all the rows left that contain it.
        let mut buckets = vec![Vec::new(); distances.len()];
        for (index, parity) in system.iter().enumerate() {
            parity.odd.first().into_iter().for_each(|&first| buckets[first as usize].push(index));
        }
        let (mut scratch, mut first_part) = (Vec::new(), budget.part(cx, 2));
        for rank in 0..buckets.len() {
            let bucket = std::mem::take(&mut buckets[rank]);
            let size = |index: &&usize| system[**index].odd.len() + system[**index].rows.len();
            let Some(&chosen) = bucket.iter().min_by_key(size) else { continue };
            if !first_part.remains(cx) {
                break;
            }
            let pivot = std::mem::take(&mut system[chosen]);
            for index in bucket.into_iter().filter(|&index| index != chosen) {
                let parity = &mut system[index];
                cx.spent += 2 * (parity.odd.len() + parity.rows.len() + pivot.odd.len() + pivot.rows.len()) as u64;
                toggle(&mut parity.odd, &pivot.odd, &mut scratch);
                toggle(&mut parity.rows, &pivot.rows, &mut scratch);
                parity.odd_limit ^= pivot.odd_limit;
                if parity.rows.len() <= MOST_ROWS {
                    note(parity);
                    parity.odd.first().into_iter().for_each(|&first| buckets[first as usize].push(index));
                }
            }
        }
        found.sort_by(|a, b| (a.0 + ROW_PENALTY * a.1.len() as f64).total_cmp(&(b.0 + ROW_PENALTY * b.1.len() as f64)));
        let mut tried = HashSet::new();
        for (_, rows) in found.iter().filter(|entry| tried.insert(&entry.1)).take(most) {
            if !budget.remains(cx) {
                break;
            }
            cx.clear_equation();
            for &row in rows {
                let activity = *cx.lp.activity(row as usize);
                cx.add_equation(
                    row as usize,
                    if nearer_bound(&activity) == activity.upper { 0.5 } else { -0.5 } / activity.grain,
                );
            }
            cx.cut(1.0, Methods::ROUNDING_ONLY);
        }
    }
}

fn nearer_bound(variable: &Variable) -> f64 {
    if variable.value - variable.lower <= variable.upper - variable.value { variable.lower } else { variable.upper }
}

fn is_odd(x: f64) -> bool {
    floor(x + 0.5) as i64 & 1 == 1
}

/// The nearly tight integer rows modulo two, and by rank each variable's distance from its bound.
fn reduce_modulo_two(cx: &mut SeparationContext) -> (Vec<Parity>, Vec<f64>) {
    let lp = &cx.lp;
    let distance = |variable: u32| lp.variable(variable).slack() / lp.variable(variable).grain;
    let mut order: Vec<_> = (0..lp.variables.len() as u32)
        .filter(|&variable| lp.variable(variable).is_integer() && distance(variable) > ON_BOUND)
        .filter(|&variable| (variable as usize) < lp.num_columns || distance(variable) <= LARGEST_DISTANCE)
        .collect();
    cx.random.shuffle(&mut order);
    order.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let mut ranks = vec![None; lp.variables.len()];
    order.iter().enumerate().for_each(|(rank, &variable)| ranks[variable as usize] = Some(rank as u32));
    let mut system = Vec::new();
    for row in 0..lp.num_rows() {
        let activity = lp.activity(row);
        if !activity.is_integer() || activity.slack() > LARGEST_DISTANCE * activity.grain {
            continue;
        }
        let (mut odd, mut odd_limit) = (Vec::new(), is_odd(nearer_bound(activity) / activity.grain));
        odd.extend(ranks[lp.num_columns + row]);
        for &(column, _) in lp.row(row).iter().filter(|term| is_odd(term.1 / activity.grain)) {
            odd.extend(ranks[column as usize]);
            let bound = nearer_bound(lp.variable(column));
            odd_limit ^= bound.is_finite() && is_odd(bound);
        }
        cx.spent += 3 * lp.row(row).len() as u64;
        if !odd.is_empty() {
            odd.sort_unstable();
            system.push(Parity { odd, rows: vec![row as u32], odd_limit });
        }
    }
    (system, order.into_iter().map(distance).collect())
}

/// Replaces the ascending `set` by its symmetric difference with the ascending `other`.
fn toggle(set: &mut Vec<u32>, other: &[u32], scratch: &mut Vec<u32>) {
    scratch.clear();
    let (mut i, mut j) = (0, 0);
    while i < set.len() && j < other.len() {
        let (a, b) = (set[i], other[j]);
        if a != b {
            scratch.push(a.min(b));
        }
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
    scratch.extend_from_slice(&set[i..]);
    scratch.extend_from_slice(&other[j..]);
    std::mem::swap(set, scratch);
}

//! Axes: ways to sort all columns into groups, such as by person or by day.
//!
//! They come from the indices of the model's families, or else from the blocks of the matrix. Either names only some
//! columns, and the rest join the group with which alone they share rows.

use orthant_core::problem::Problem;
use orthant_core::solver::ColumnGroups;

use super::blocks;

/// The label of a column that belongs to no one group.
pub(super) const LOOSE: u32 = u32::MAX;

/// How many axes are used, and how many are looked at to find them.
const MOST_AXES: (usize, usize) = (4, 10);

/// An axis has at least this many groups, and they hold one in so many of the integer columns.
const LEAST: (usize, usize) = (3, 4);

/// How many rows away from a group a column may be and still join it.
const SPREADING_ROUNDS: usize = 2;

/// A row is local if its groups lie within one part in so many of the axis.
const LOCAL_SPAN: u32 = 3;

pub(super) struct Axis {
    /// Each column's group.
    pub labels: Vec<u32>,
    /// The integer columns in each group.
    pub sizes: Vec<usize>,
    /// Whether rows mostly join groups with neighbouring numbers, as they do days.
    pub is_sequence: bool,
}

/// The axes of a problem, and the work of finding them.
pub(super) fn find(problem: &Problem, families: &[ColumnGroups]) -> (Vec<Axis>, u64) {
    let mut families: Vec<&ColumnGroups> = families.iter().collect();
    let integers = |family: &ColumnGroups| family.columns.iter().filter(|&&j| problem.integer()[j as usize]).count();
    families.sort_by_cached_key(|family| std::cmp::Reverse((integers(family), family.columns.len())));
    let written = families.iter().flat_map(|family| {
        family.axes.iter().map(|groups| {
            let mut labels = vec![LOOSE; problem.num_columns()];
            family.columns.iter().zip(groups).for_each(|(&j, &group)| labels[j as usize] = group);
            labels
        })
    });
    let (mut axes, mut passes) = (Vec::new(), 0);
    let mut consider = |labels: Vec<u32>, axes: &mut Vec<Axis>| {
        passes += SPREADING_ROUNDS + 2;
        let Some(axis) = Axis::new(labels, problem) else { return };
        if axes.len() < MOST_AXES.0 && !axes.iter().any(|known| axis.repeats(known)) {
            axes.push(axis);
        }
    };
    written.take(MOST_AXES.1).for_each(|labels| consider(labels, &mut axes));
    if axes.is_empty() {
        blocks::labellings(problem).into_iter().for_each(|labels| consider(labels, &mut axes));
    }
    (axes, (3 * (passes + 5) * (problem.matrix().num_entries() + problem.num_columns())) as u64)
}

impl Axis {
    fn new(mut labels: Vec<u32>, problem: &Problem) -> Option<Self> {
        let is_sequence = is_sequence(&labels, problem);
        (0..SPREADING_ROUNDS).for_each(|_| spread(&mut labels, problem));
        let count = labels.iter().filter(|&&label| label != LOOSE).max()? + 1;
        let (mut sizes, mut all) = (vec![0; count as usize], 0);
        for (&label, _) in labels.iter().zip(problem.integer()).filter(|entry| *entry.1) {
            sizes.get_mut(label as usize).into_iter().for_each(|size| *size += 1);
            all += 1;
        }
        let is_useful =
            sizes.iter().filter(|&&size| size > 0).count() >= LEAST.0 && LEAST.1 * sizes.iter().sum::<usize>() >= all;
        is_useful.then_some(Self { labels, sizes, is_sequence })
    }

    /// Whether its groups are those of `other`, wherever both place a column.
    fn repeats(&self, other: &Self) -> bool {
        let mut images = (vec![LOOSE; self.sizes.len()], vec![LOOSE; other.sizes.len()]);
        let maps = |images: &mut Vec<u32>, from: u32, to: u32| {
            [LOOSE, to].contains(&std::mem::replace(&mut images[from as usize], to))
        };
        let mut shared = self.labels.iter().zip(&other.labels).filter(|(a, b)| ![**a, **b].contains(&LOOSE)).peekable();
        shared.peek().is_some() && shared.all(|(&a, &b)| maps(&mut images.0, a, b) && maps(&mut images.1, b, a))
    }
}

/// The least and greatest group among some columns.
fn span(columns: &[u32], labels: &[u32]) -> Option<(u32, u32)> {
    let groups = columns.iter().map(|&j| labels[j as usize]).filter(|&label| label != LOOSE);
    groups.map(|label| (label, label)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn is_sequence(labels: &[u32], problem: &Problem) -> bool {
    let last = labels.iter().copied().filter(|&label| label != LOOSE).max().unwrap_or(0);
    let spans = problem.matrix().rows().iter().filter_map(|line| span(line.indices, labels));
    let votes =
        spans.filter(|span| span.0 < span.1).map(|span| if span.1 - span.0 <= last / LOCAL_SPAN { 1 } else { -1 });
    votes.sum::<i64>() > 0
}

/// Gives each loose column the group of its rows that lie in one group, if they agree.
fn spread(labels: &mut [u32], problem: &Problem) {
    const DISPUTED: u32 = LOOSE - 1;
    let mut offers = vec![LOOSE; labels.len()];
    for line in problem.matrix().rows().iter() {
        let Some((group, _)) = span(line.indices, labels).filter(|span| span.0 == span.1) else { continue };
        for &j in line.indices {
            let offer = &mut offers[j as usize];
            *offer = if *offer == LOOSE || *offer == group { group } else { DISPUTED };
        }
    }
    for (label, offer) in labels.iter_mut().zip(offers) {
        if *label == LOOSE && offer != DISPUTED {
            *label = offer;
        }
    }
}

/// The families in the columns of a reduced problem, each of which came from one of `origins`.
pub(crate) fn reduced(families: &[ColumnGroups], origins: &[u32]) -> Vec<ColumnGroups> {
    let places: hashbrown::HashMap<u32, u32> =
        if families.is_empty() { Default::default() } else { origins.iter().copied().zip(0..).collect() };
    let reduce = |family: &ColumnGroups| {
        let kept = family.columns.iter().enumerate().filter_map(|(k, j)| Some((k, *places.get(j)?)));
        let (members, columns): (Vec<usize>, Vec<u32>) = kept.unzip();
        let axes = family.axes.iter().map(|groups| members.iter().map(|&k| groups[k]).collect()).collect();
        ColumnGroups { columns, axes }
    };
    families.iter().map(reduce).collect()
}

//! Finds groups of columns in a matrix that comes without indices.
//!
//! Rows join their columns, shortest first, unless that would make a block too large. The blocks are one axis, such as
//! the people of a roster. The rows that were refused link the blocks, and the columns that they join are another, such
//! as the periods.

use std::collections::BinaryHeap;

use orthant_core::problem::Problem;

use super::axes::LOOSE;
use crate::linalg::disjoint_sets::DisjointSets;

/// A block holds at most one in so many of the columns.
const LARGEST_BLOCK: usize = 5;

/// Only rows up to this long say which groups are neighbours.
const NEIGHBOURING_ROW: usize = 12;

/// Each column's block, and each column's group of linking rows.
pub(super) fn labellings(problem: &Problem) -> [Vec<u32>; 2] {
    let rows = problem.matrix().rows();
    let mut order: Vec<usize> = (0..problem.num_rows()).collect();
    order.sort_by_key(|&i| rows.get(i).len());
    let (blocks, linking) = join(&order, problem);
    let (groups, _) = join(&linking, problem);
    // The first walk ends at an edge, from which the second runs through a sequence in order.
    let edge = walk(&groups, 0, problem).1;
    let places = walk(&groups, edge, problem).0;
    [blocks, groups.iter().map(|&group| places.get(group as usize).copied().unwrap_or(LOOSE)).collect()]
}

/// The parts that the rows form, in which a column on its own is loose, and the rows that were refused.
fn join(order: &[usize], problem: &Problem) -> (Vec<u32>, Vec<usize>) {
    let (rows, columns) = (problem.matrix().rows(), problem.num_columns());
    let (mut sets, mut sizes) = (DisjointSets::new(columns), vec![1; columns]);
    let (mut refused, mut parts) = (Vec::new(), Vec::new());
    for &i in order {
        parts.clear();
        parts.extend(rows.get(i).indices.iter().map(|&j| sets.find(j)));
        parts.sort_unstable();
        parts.dedup();
        let size: usize = parts.iter().map(|&part| sizes[part as usize]).sum();
        if size * LARGEST_BLOCK > columns {
            refused.push(i);
        } else if let Some(&first) = parts.first() {
            parts.iter().for_each(|&part| sets.join(first, part));
            sizes[sets.find(first) as usize] = size;
        }
    }
    let (mut labels, mut numbers, mut count) = (vec![LOOSE; columns], vec![LOOSE; columns], 0);
    for (j, label) in labels.iter_mut().enumerate() {
        let part = sets.find(j as u32) as usize;
        if sizes[part] > 1 && numbers[part] == LOOSE {
            (numbers[part], count) = (count, count + 1);
        }
        *label = numbers[part];
    }
    (labels, refused)
}

/// Each group's place in a walk from `start` that always takes the group most closely tied to those before it, and the
/// last group that it reaches.
fn walk(labels: &[u32], start: u32, problem: &Problem) -> (Vec<u32>, u32) {
    let count = labels.iter().filter(|&&label| label != LOOSE).max().map_or(0, |&last| last as usize + 1);
    let mut members = vec![Vec::new(); count];
    labels.iter().enumerate().filter(|entry| *entry.1 != LOOSE).for_each(|(j, &label)| members[label as usize].push(j));
    let (rows, columns) = (problem.matrix().rows(), problem.matrix().columns());
    let (mut places, mut ties, mut touched) = (vec![LOOSE; count], vec![0_usize; count], Vec::new());
    let mut queue: BinaryHeap<(usize, u32)> =
        (0..count as u32).map(|group| (usize::from(group == start), group)).collect();
    let (mut next, mut last) = (0, start);
    while let Some((tie, group)) = queue.pop() {
        if places[group as usize] != LOOSE {
            continue;
        }
        (places[group as usize], next, last) = (next, next + 1, if tie > 0 { group } else { last });
        let lines = members[group as usize].iter().flat_map(|&j| columns.get(j).iter()).map(|entry| rows.get(entry.0));
        for line in lines.filter(|line| line.len() <= NEIGHBOURING_ROW) {
            for other in line.indices.iter().map(|&j| labels[j as usize]) {
                if places.get(other as usize) == Some(&LOOSE) {
                    ties[other as usize] += NEIGHBOURING_ROW.pow(2) / line.len().pow(2);
                    touched.push(other);
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        queue.extend(touched.drain(..).map(|other| (ties[other as usize], other)));
    }
    (places, last)
}

//! Finds the cliques of single rows: two literals conflict when their weights together exceed the row's room.

use orthant_core::problem::{Line, Literal, Problem, SosKind};
use orthant_core::tolerance::{FEASIBILITY, HUGE};

use super::{CliqueTable, is_binary};

/// The entries that a row's further cliques may take, as a multiple of its length; all of them can be quadratic.
const ENTRIES_PER_TERM: usize = 8;

pub(super) fn cliques(problem: &Problem, table: &mut CliqueTable) {
    let (mut weights, mut clique) = (Vec::new(), Vec::new());
    for (row, line) in problem.matrix().rows().iter().enumerate() {
        for (sign, limit) in [(1.0, problem.row_upper()[row]), (-1.0, -problem.row_lower()[row])] {
            if let Some(room) = knapsack(problem, line, sign, limit, &mut weights) {
                from_knapsack(&mut weights, room, &mut clique, table);
            }
        }
    }
    for set in problem.logic().sos.iter().filter(|set| set.kind == SosKind::One) {
        let binaries = set.members.iter().filter(|&&column| is_binary(problem, column as usize));
        let mut members: Vec<_> = binaries.map(|&column| Literal { column, value: true }).collect();
        members.sort_unstable();
        members.dedup();
        table.add(&members);
    }
}

/// Relaxes `sign · line ≤ limit` to positive weights on literals, and returns the room that they share.
fn knapsack(problem: &Problem, line: Line, sign: f64, limit: f64, weights: &mut Vec<(f64, Literal)>) -> Option<f64> {
    if limit >= HUGE {
        return None;
    }
    weights.clear();
    let (mut room, mut size) = (limit, limit.abs().max(1.0));
    for (column, value) in line.iter() {
        let value = sign * value;
        let bound = if value > 0.0 { problem.lower()[column] } else { problem.upper()[column] };
        if bound.abs() >= HUGE {
            return None;
        }
        room -= value * bound;
        size = size.max((value * bound).abs());
        if is_binary(problem, column) {
            weights.push((value.abs(), Literal { column: column as u32, value: value > 0.0 }));
        }
    }
    Some(room + FEASIBILITY * size)
}

fn from_knapsack(weights: &mut [(f64, Literal)], room: f64, clique: &mut Vec<Literal>, table: &mut CliqueTable) {
    weights.sort_by(|a, b| b.0.total_cmp(&a.0));
    let size = 1 + weights.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room).count();
    if size < 2 {
        return;
    }
    clique.clear();
    clique.extend(weights[..size].iter().map(|entry| entry.1));
    table.add(clique);
    let mut entries = ENTRIES_PER_TERM * weights.len();
    for &(weight, literal) in &weights[size..] {
        let heavy = weights[..size].partition_point(|entry| entry.0 + weight > room);
        if heavy == 0 || heavy >= entries {
            break;
        }
        entries -= heavy;
        clique.truncate(heavy);
        clique.push(literal);
        table.add(clique);
    }
}

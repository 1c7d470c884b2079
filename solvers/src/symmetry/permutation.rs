//! Sparse permutations of the columns, and more members of a group from its generators.

use hashbrown::HashSet;

/// The most moves in all the permutations kept, and the work allowed to find them.
const MOST_MOVES: usize = 300_000;
const WORK: usize = 2_000_000;
/// Products of generators are added only while the permutations are fewer than this.
const FEW: usize = 128;

/// The columns that move, ascending, each with its image.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Permutation(Vec<(u32, u32)>);

impl Permutation {
    pub(super) fn new(mut moves: Vec<(u32, u32)>) -> Self {
        moves.retain(|(from, to)| from != to);
        moves.sort_unstable();
        moves.dedup();
        Self(moves)
    }

    pub(super) fn moves(&self) -> &[(u32, u32)] {
        &self.0
    }

    fn image(&self, column: u32) -> u32 {
        self.0.binary_search_by_key(&column, |entry| entry.0).map_or(column, |index| self.0[index].1)
    }

    fn inverse(&self) -> Self {
        Self::new(self.0.iter().map(|&(from, to)| (to, from)).collect())
    }

    /// The same moves among the columns as renamed by `other`.
    fn conjugate(&self, other: &Self) -> Self {
        Self::new(self.0.iter().map(|&(from, to)| (other.image(from), other.image(to))).collect())
    }

    fn then(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).map(|&(from, _)| (from, other.image(self.image(from)))).collect())
    }
}

/// The generators with their inverses and conjugates, which from a few exchanges of machines give all of them.
pub(super) fn enlarge(generators: &[Permutation], num_columns: usize) -> Vec<Permutation> {
    let mut moving = vec![Vec::new(); num_columns];
    for (index, generator) in generators.iter().enumerate() {
        generator.0.iter().for_each(|entry| moving[entry.0 as usize].push(index));
    }
    let mut members = Members::default();
    generators.iter().flat_map(|generator| [generator.clone(), generator.inverse()]).for_each(|p| members.add(p));
    let mut visited = vec![usize::MAX; generators.len()];
    for products in [false, true] {
        let mut next = 0;
        visited.fill(usize::MAX);
        while next < members.list.len() {
            let current = members.list[next].clone();
            for &index in current.0.iter().flat_map(|entry| &moving[entry.0 as usize]) {
                members.work += 1;
                if members.moves > MOST_MOVES || members.work > WORK || products && members.list.len() >= FEW {
                    return members.list;
                }
                if std::mem::replace(&mut visited[index], next) != next {
                    let other = &generators[index];
                    members.add(if products { current.then(other) } else { current.conjugate(other) });
                }
            }
            next += 1;
        }
    }
    members.list
}

#[derive(Default)]
struct Members {
    list: Vec<Permutation>,
    seen: HashSet<Permutation>,
    moves: usize,
    work: usize,
}

impl Members {
    fn add(&mut self, permutation: Permutation) {
        self.work += permutation.0.len();
        if !permutation.0.is_empty() && !self.seen.contains(&permutation) {
            self.moves += permutation.0.len();
            self.seen.insert(permutation.clone());
            self.list.push(permutation);
        }
    }
}

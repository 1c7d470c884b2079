//! A problem as a coloured bipartite graph whose automorphisms are its symmetries.
//!
//! The columns come first, then one vertex for each row and each other constraint. Colours are exact classes
//! of the data, not hashes, so an automorphism maps every condition onto an identical one.

use hashbrown::HashMap;
use orthant_core::problem::Problem;

use crate::constraints::{Role, Shape, handler};

pub(super) struct Graph {
    pub num_columns: usize,
    pub colours: Vec<u32>,
    starts: Vec<usize>,
    /// `(neighbour, colour of the edge)`.
    edges: Vec<(u32, u32)>,
}

/// What a colour stands for; numbers are compared by their bits.
#[derive(PartialEq, Eq, Hash)]
enum Class {
    Column { integer: bool, cost_and_bounds: [u64; 3] },
    Unique(usize),
    Row([u64; 2]),
    Constraint { kind: &'static str, data: [u64; 2] },
    Edge(Role),
}

fn bits<const N: usize>(values: [f64; N]) -> [u64; N] {
    // Adding zero turns −0 into 0.
    values.map(|value| (value + 0.0).to_bits())
}

impl Graph {
    pub(super) fn new(problem: &Problem) -> Self {
        let mut classes = HashMap::new();
        let mut colour = |class: Class| {
            let next = classes.len() as u32;
            *classes.entry(class).or_insert(next)
        };
        let column = |j: usize| Class::Column {
            integer: problem.integer()[j],
            cost_and_bounds: bits([problem.cost()[j], problem.lower()[j], problem.upper()[j]]),
        };
        let mut colours: Vec<_> = (0..problem.num_columns()).map(|j| colour(column(j))).collect();
        if let Some(hessian) = problem.hessian() {
            hessian.for_each_entry(|j, _, _| colours[j] = colour(Class::Unique(j)));
        }
        let mut links = Vec::with_capacity(problem.matrix().num_entries());
        for (row, line) in problem.matrix().rows().iter().enumerate() {
            let vertex = colours.len() as u32;
            colours.push(colour(Class::Row(bits([problem.row_lower()[row], problem.row_upper()[row]]))));
            let edge = |value: f64| Class::Edge(Role::Coefficient(value.to_bits()));
            links.extend(line.iter().map(|(j, value)| (vertex, j as u32, colour(edge(value)))));
        }
        for constraint in problem.constraints() {
            match handler(constraint).symmetry() {
                Shape::Implied => {}
                Shape::Pinned => {
                    constraint.for_each_column(|j| colours[j as usize] = colour(Class::Unique(j as usize)))
                }
                Shape::Vertex { data, links: roles } => {
                    let vertex = colours.len() as u32;
                    colours.push(colour(Class::Constraint { kind: constraint.kind(), data: bits(data) }));
                    links.extend(roles.into_iter().map(|(j, role)| (vertex, j, colour(Class::Edge(role)))));
                }
            }
        }
        Self::from_links(problem.num_columns(), colours, &links)
    }

    fn from_links(num_columns: usize, colours: Vec<u32>, links: &[(u32, u32, u32)]) -> Self {
        let mut starts = vec![0; colours.len() + 1];
        links.iter().flat_map(|link| [link.0, link.1]).for_each(|vertex| starts[vertex as usize + 1] += 1);
        (0..colours.len()).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let (mut next, mut edges) = (starts.clone(), vec![(0, 0); 2 * links.len()]);
        for (from, to, colour) in links.iter().flat_map(|&(a, b, colour)| [(a, b, colour), (b, a, colour)]) {
            edges[next[from as usize]] = (to, colour);
            next[from as usize] += 1;
        }
        (0..colours.len()).for_each(|vertex| edges[starts[vertex]..starts[vertex + 1]].sort_unstable());
        Self { num_columns, colours, starts, edges }
    }

    pub(super) fn num_edges(&self) -> usize {
        self.edges.len() / 2
    }

    /// The edges at `vertex`, ascending.
    #[inline]
    pub(super) fn edges(&self, vertex: u32) -> &[(u32, u32)] {
        &self.edges[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }

    /// Whether the permutation `image`, which moves only `moved`, keeps every colour and edge.
    pub(super) fn is_automorphism(&self, image: &[u32], moved: &[u32], work: &mut u64) -> bool {
        let mut mapped = Vec::new();
        moved.iter().all(|&vertex| {
            let target = image[vertex as usize];
            mapped.clear();
            mapped.extend(self.edges(vertex).iter().map(|&(other, colour)| (image[other as usize], colour)));
            mapped.sort_unstable();
            *work += 1 + 2 * mapped.len() as u64;
            self.colours[vertex as usize] == self.colours[target as usize] && mapped == self.edges(target)
        })
    }
}

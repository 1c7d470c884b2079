//! Sorts the columns of each family into groups by the parts of their keys, for a neighbourhood search.

use hashbrown::HashMap;

use super::{Namer, VariableRun};
use crate::family::KeyNames;
use crate::solver::ColumnGroups;

/// A smaller family is searched whole.
const FEWEST_COLUMNS: usize = 20;

/// With one axis, each group would be one member.
const FEWEST_AXES: usize = 2;

/// The groups along one axis, which the same family in several parts shares by the text of its keys.
#[derive(Clone, Default)]
struct Axis {
    numbers: HashMap<String, u32>,
    of_column: Vec<u32>,
}

impl Axis {
    fn number(&mut self, text: String) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(text).or_insert(next)
    }

    /// The group of each column. Integer keys ascend, and others stay in order of first appearance.
    fn finish(mut self) -> Vec<u32> {
        let integer = |(text, &number): (&String, &u32)| Some((text.parse::<i128>().ok()?, number));
        if let Some(mut integers) = self.numbers.iter().map(integer).collect::<Option<Vec<_>>>() {
            integers.sort_unstable();
            let mut rank = vec![0; integers.len()];
            (0..).zip(integers).for_each(|(position, (_, number))| rank[number as usize] = position);
            self.of_column.iter_mut().for_each(|group| *group = rank[*group as usize]);
        }
        self.of_column
    }
}

impl Namer<'_> {
    /// The groups of each large family of variables. The keys of the parts that it stands in are its first axes.
    pub fn column_groups(self) -> Vec<ColumnGroups> {
        let (model, directory) = (self.model, self.directory());
        let (mut positions, mut families) = (HashMap::new(), Vec::<(Vec<u32>, Vec<Axis>)>::new());
        let statements = model.variables.chunk_by(|a, b| a.origin.statement == b.origin.statement);
        for runs in statements.filter(|runs| (runs[0].origin.statement as usize) < model.declared) {
            let statement = runs[0].origin.statement;
            let (owners, keys) = (directory.owners(statement), directory.family(statement));
            let outer: Vec<_> = owners.iter().flat_map(|&owner| directory.key_texts(owner)).collect();
            let count = outer.len() + keys.map_or(0, |keys| keys.layout().extents().len());
            if count < FEWEST_AXES {
                continue;
            }
            let path = owners.iter().map(|owner| owner.statement).chain([statement]);
            let path: Vec<_> = path.map(|statement| model.statements[statement as usize].site.name).collect();
            let position = *positions.entry(path).or_insert(families.len());
            if position == families.len() {
                families.push((Vec::new(), vec![Axis::default(); count]));
            }
            let (columns, axes) = &mut families[position];
            columns.extend(runs.iter().flat_map(|run| run.first..run.first + run.count));
            let (outer_axes, own_axes) = axes.split_at_mut(outer.len());
            for (axis, text) in outer_axes.iter_mut().zip(outer) {
                let group = axis.number(text);
                axis.of_column.resize(columns.len(), group);
            }
            keys.into_iter().for_each(|keys| extend(own_axes, keys, runs));
        }
        let large = families.into_iter().filter(|(columns, _)| columns.len() >= FEWEST_COLUMNS);
        large
            .map(|(columns, axes)| ColumnGroups { columns, axes: axes.into_iter().map(Axis::finish).collect() })
            .collect()
    }
}

/// Adds the columns of a family to the axes of its own keys.
fn extend(axes: &mut [Axis], keys: &dyn KeyNames, runs: &[VariableRun]) {
    let layout = keys.layout();
    for (position, (axis, &extent)) in axes.iter_mut().zip(layout.extents()).enumerate() {
        let groups: Vec<_> = (0..extent).map(|code| axis.number(keys.part_text(position, code))).collect();
        let members = runs.iter().flat_map(|run| run.origin.member..run.origin.member + run.count);
        axis.of_column.extend(members.map(|member| groups[layout.codes(member as usize)[position] as usize]));
    }
}

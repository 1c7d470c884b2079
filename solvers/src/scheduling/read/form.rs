//! Rewrites a sum of columns in terms of the activities' starts and modes.

use super::activities::Structure;
use crate::scheduling::columns::Columns;
use crate::scheduling::shop::{Activity, Choice};

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// An activity, and the position among its columns.
    Time(usize, usize),
    /// A binary of this choice.
    Setting(usize),
    Free,
}

/// What each column is to the schedule.
pub(super) struct Layout<'a> {
    pub columns: &'a Columns,
    pub activities: &'a [Activity],
    pub choices: &'a [Choice],
    structure: &'a Structure,
    places: Vec<Place>,
}

/// `constant + Σ weight · start + Σ table[mode] + Σ weight · column`.
#[derive(Default)]
pub(super) struct Form {
    pub constant: f64,
    /// `(activity, weight)`.
    pub starts: Vec<(usize, f64)>,
    /// A choice and a value for each mode, which is NaN where the sum names an absent option or does not bind.
    pub tables: Vec<(usize, Vec<f64>)>,
    /// The columns that the schedule does not set.
    pub free: Vec<(u32, f64)>,
}

impl<'a> Layout<'a> {
    pub fn new(
        columns: &'a Columns,
        structure: &'a Structure,
        activities: &'a [Activity],
        choices: &'a [Choice],
    ) -> Self {
        let mut places = vec![Place::Free; structure.owner.len()];
        for (a, activity) in activities.iter().enumerate() {
            activity.columns.iter().enumerate().for_each(|(k, &j)| places[j as usize] = Place::Time(a, k));
        }
        for (c, choice) in choices.iter().enumerate() {
            choice.binaries.iter().for_each(|&j| places[j as usize] = Place::Setting(c));
        }
        Self { columns, activities, choices, structure, places }
    }

    /// Whether the schedule leaves the column's value open.
    pub fn is_free(&self, column: u32) -> bool {
        self.places[column as usize] == Place::Free
            && self.columns.fixed(column).is_none()
            && !self.structure.lengths.contains_key(&column)
    }

    /// The sum of `terms`, as it binds under `when`; nothing if the schedule does not decide `when`.
    pub fn form(
        &self,
        when: Option<orthant_core::problem::Literal>,
        terms: impl IntoIterator<Item = (u32, f64)>,
    ) -> Option<Form> {
        let (mut form, mut tables) = (Form::default(), Vec::<(usize, Vec<f64>)>::new());
        if let Some(when) = when {
            let Place::Setting(c) = self.places[when.column as usize] else { return None };
            let binds = |m| if self.choices[c].value(m, when.column) == when.value { 0.0 } else { f64::NAN };
            tables.push((c, (0..self.choices[c].settings.len()).map(binds).collect()));
        }
        let mut add = |j: u32, weight: f64, form: &mut Form| match self.places[j as usize] {
            Place::Time(a, k) => {
                let activity = &self.activities[a];
                let offsets = activity.modes.iter().map(|mode| mode.offsets[k].map_or(f64::NAN, |t| weight * t as f64));
                form.starts.push((a, weight));
                tables.push((activity.choice, offsets.collect()));
            }
            Place::Setting(c) => {
                let values =
                    (0..self.choices[c].settings.len()).map(|m| weight * f64::from(self.choices[c].value(m, j)));
                tables.push((c, values.collect()));
            }
            Place::Free => match self.columns.fixed(j) {
                Some(value) => form.constant += weight * value,
                None => form.free.push((j, weight)),
            },
        };
        for (j, weight) in terms {
            match self.structure.lengths.get(&j).filter(|_| self.places[j as usize] == Place::Free) {
                Some(&(end, start, constant)) => {
                    form.constant += weight * constant;
                    add(end, weight, &mut form);
                    add(start, -weight, &mut form);
                }
                None => add(j, weight, &mut form),
            }
        }
        form.starts.sort_by_key(|start| start.0);
        let merged =
            form.starts.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|s| s.1).sum::<f64>()));
        form.starts = merged.filter(|start| start.1 != 0.0).collect();
        tables.sort_by_key(|table| table.0);
        for same in tables.chunk_by(|a, b| a.0 == b.0) {
            let sums: Vec<f64> = (0..same[0].1.len()).map(|m| same.iter().map(|table| table.1[m]).sum()).collect();
            let mut open = self.choices[same[0].0].open.iter().map(|&m| sums[m as usize]);
            match open.next() {
                Some(first) if !first.is_nan() && open.all(|other| other == first) => form.constant += first,
                _ => form.tables.push((same[0].0, sums)),
            }
        }
        Some(form)
    }
}

//! Refuses a convex function that stands where the model would gain from more of it, or a root from less.

use super::Lowering;
use crate::error::Error;
use crate::function::Convex;
use crate::written::{Namer, Origin};

impl Namer<'_> {
    /// The error for the first statement that makes a sound model non-convex, if one does.
    pub fn convex(self) -> Result<(), Error> {
        let model = self.model;
        if !model.has_convex {
            return Ok(());
        }
        let mut lowering = Lowering::new(model, false, &|| false);
        lowering.free_ranges();
        let misplaced = |counts: &dyn Fn(&dyn Fn() -> Origin) -> bool| {
            let polarities = lowering.polarities_by_column(counts);
            model.definitions.iter().rev().find_map(|definition| {
                let ((function, _), polarity) = (definition.convex()?, polarities[definition.column as usize]);
                (if matches!(function, Convex::Sqrt) { polarity.at_least } else { polarity.at_most })
                    .then_some(function)
            })
        };
        let Some(any) = misplaced(&|_| true) else { return Ok(()) };

        let mut origins: Vec<_> = (0..model.num_rows()).map(|row| model.row_origin(row)).collect();
        origins.extend(model.conditions_in_force().map(|condition| condition.origin));
        origins.extend(model.objectives.iter().map(|objective| objective.origin()));
        origins.sort_unstable();
        let up_to = |last: Origin| misplaced(&|origin| origin() <= last);
        let culprit = origins[origins.partition_point(|&last| up_to(last).is_none())];
        let message = match up_to(culprit).unwrap_or(any) {
            Convex::Sqrt => {
                "`sqrt` is concave, so it stands only where more is better: on the larger side of `>=`, or \
                             in what is maximised; for a length write `norm(a, b)`"
                    .into()
            }
            function => format!(
                "`{}` is convex, so it stands only where less is better: on the smaller side of `<=`, or in what is \
                 minimised",
                function.name()
            ),
        };
        Err(self.error(culprit, format!("this is not convex with these data: {message}")))
    }
}

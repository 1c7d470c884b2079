//! A norm over binaries, `r ≥ √(σ + Σ dₖyₖ)` with each `dₖ ≥ 0`. The root is submodular, so the extended polymatroid
//! inequalities (Atamtürk and Narayanan) give its convex hull, and the greedy order finds the deepest.

use orthant_core::problem::{Affine, Row};
use orthant_core::tolerance::LAST_DIGIT;

use super::columns::Columns;
use super::square::value;

pub(super) struct Polymatroid {
    pub head: Affine,
    /// `σ`.
    base: f64,
    /// Each `dₖ` with its `yₖ`, a binary or its complement.
    steps: Vec<(f64, Affine)>,
}

impl Polymatroid {
    /// `head ≥ ‖tail‖`, if each entry is a constant or a function of one binary.
    pub fn new<'a>(head: &Affine, tail: impl Iterator<Item = &'a Affine>, columns: &Columns) -> Option<Self> {
        let (mut base, mut steps) = (0.0, Vec::new());
        for Affine { terms, constant } in tail {
            let (off, on) = (constant.powi(2), (constant + terms.first().map_or(0.0, |term| term.1)).powi(2));
            base += off.min(on);
            match terms[..] {
                [] => {}
                [(j, _)] if columns.is_binary(j) && on >= off => steps.push((on - off, Affine::column(j))),
                [(j, _)] if columns.is_binary(j) => steps.push((off - on, Affine::new([(j, -1.0)], 1.0))),
                _ => return None,
            }
        }
        steps.retain(|step| step.0 > 0.0);
        Some(Self { head: head.clone(), base, steps })
    }

    /// The inequality that is highest at `x`, lowered by more than its rounding.
    pub fn cut(&self, x: &[f64]) -> Row {
        let mut order: Vec<_> = self.steps.iter().map(|step| (value(&step.1, x), step)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut parts, mut sum) = (vec![(1.0, &self.head)], self.base);
        for (_, (step, literal)) in order {
            parts.push((-step / (sum.sqrt() + (sum + step).sqrt()), literal));
            sum += step;
        }
        let Affine { terms, constant } = Affine::combination(&parts);
        let rounding = LAST_DIGIT * (parts.len() as f64 * sum.sqrt() + self.head.constant.abs());
        Row { terms, lower: self.base.sqrt() - constant - rounding, upper: f64::INFINITY }
    }
}

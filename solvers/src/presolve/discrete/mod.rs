//! The reductions for problems with integer columns or logic, one a file. Only points are restored after them.

mod clique_merging;
mod coefficient_tightening;
mod congruences;
mod divisibility;
mod dominating_pairs;
mod hints;
mod implied_integers;
mod lattice;
mod logic;
mod probing;
mod projection;
mod propagation;
mod sparsify;
mod switched_columns;
mod whole_fractions;

use orthant_core::problem::Parts;

pub(super) use clique_merging::CliqueMerging;
pub(super) use coefficient_tightening::CoefficientTightening;
pub(super) use congruences::Congruences;
pub(super) use divisibility::Divisibility;
pub(super) use dominating_pairs::DominatingPairs;
pub(super) use implied_integers::ImpliedIntegers;
pub(super) use lattice::LatticeReformulation;
pub(super) use logic::LogicResolution;
pub(super) use probing::Probing;
pub(super) use projection::Projection;
pub(super) use propagation::Propagation;
pub(super) use sparsify::Sparsification;
pub(super) use switched_columns::SwitchedColumns;
pub(super) use whole_fractions::WholeFractions;

use super::Reduction;
use super::workspace::Workspace;

impl Workspace<'_> {
    /// The reduced problem with its logic, hints and implied integers.
    pub fn extract_discrete(mut self) -> Reduction {
        let implied = self.classify_implied_integers();
        let logic = std::mem::take(&mut self.logic);
        let (original, conflicts) = (self.original, std::mem::take(&mut self.conflicts));
        let mut reduction = self.extract();
        reduction.implied_integers = reduction.columns.iter().map(|&j| implied[j as usize]).collect();
        reduction.conflicts = hints::carry_conflicts(&conflicts, &reduction);
        let mut logic = logic.renumbered(|j| reduction.columns.partition_point(|&kept| kept < j) as u32);
        hints::carry(original.logic(), &reduction, &mut logic);
        let mut parts = Parts::of(&reduction.problem);
        parts.logic = logic.into();
        reduction.problem = parts.into_problem();
        reduction
    }
}

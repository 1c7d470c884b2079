//! The simplex method's tolerances. They apply to the scaled problem, whose entries lie near 1.

use crate::linalg::Pivoting;

/// The tolerances that a caller may tighten when an answer fails its check.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    /// How far a basic variable may lie outside its bounds.
    pub primal: f64,
    /// How far a reduced cost may have the wrong sign.
    pub dual: f64,
    /// The threshold of the factorisation's pivoting: lower keeps it sparser, higher more accurate.
    pub threshold: f64,
    /// How long a stall lasts before Bland's rule takes over, in multiples of the number of rows; 0 starts with it.
    pub stall_limit: usize,
    /// The share of its terms below which a sum in a certificate counts as zero. That ends a run, but no verdict
    /// rests on it.
    pub cancellation: f64,
}

impl Tolerances {
    /// A tenth of what an answer is held to.
    pub(crate) const USUAL: Self =
        Self { primal: 1e-7, dual: 1e-7, threshold: 0.1, stall_limit: 2, cancellation: 1e-9 };
    /// About the least that a well-conditioned basis can deliver.
    pub(crate) const STRICT: Self = Self { primal: 1e-10, dual: 1e-10, threshold: 0.5, ..Self::USUAL };

    /// The primal tolerance of a variable: tighter where unscaling would magnify a breach, down to the noise.
    #[inline]
    pub(super) fn primal_for(self, scale: f64) -> f64 {
        self.primal * (HARMLESS_SCALE / scale).clamp(TIGHTEST_SHARE, 1.0)
    }

    pub(super) fn pivoting(self) -> Pivoting {
        Pivoting { threshold: self.threshold, smallest: SINGULAR }
    }
}

/// The factor by which unscaling may magnify a breach.
const HARMLESS_SCALE: f64 = 4.0;

/// The share of the primal tolerance that a variable keeps, however it is scaled.
const TIGHTEST_SHARE: f64 = 1e-3;

/// A basis column with nothing larger left to pivot on depends on the others.
const SINGULAR: f64 = 1e-11;

/// Crossover has many columns to choose from, and can afford to pass over the nearly dependent.
#[cfg(any(feature = "ipm", test))]
pub(super) const CROSSOVER_PIVOTING: Pivoting = Pivoting { threshold: 0.3, smallest: 1e-5 };

/// Entries of the pivot row or column below this cannot be told from noise, and do not block a step.
pub(super) const PIVOT: f64 = 1e-9;

/// The last resort when no larger entry blocks a step but the certificate does not hold either.
pub(super) const LEAST_PIVOT: f64 = 1e-13;

/// A pivot below this is taken only from a fresh factorisation.
pub(super) const SMALL_PIVOT: f64 = 1e-6;

/// When the pivot by row and by column differ by more than this share, the factorisation has decayed.
pub(super) const PIVOT_DISAGREEMENT: f64 = 1e-7;

/// A fresh factorisation whose two values for a pivot differ by more than this share cannot use that pivot.
pub(super) const FRESH_PIVOT_DISAGREEMENT: f64 = 1e-2;

/// A shift of a cost or bound below this is rounding, and not worth the cost of undoing.
pub(super) const NEGLIGIBLE_SHIFT: f64 = 1e-11;

/// The floor of a steepest-edge weight, which cancellation in its update could otherwise drive to zero.
pub(super) const LEAST_WEIGHT: f64 = 1e-4;

/// The relative size of the perturbation of costs and bounds: enough above the tolerances to break ties.
pub(super) const PERTURBATION: f64 = 5e-7;

/// The perturbation of costs in a first solve, where it saves more pivots than undoing it takes.
pub(super) const COLD_PERTURBATION: f64 = 5e-5;

/// A step that gains less than this share of the objective counts as degenerate.
pub(super) const PROGRESS: f64 = 1e-14;

/// Pivots after which the basic values are refined before they are believed.
pub(super) const DRIFT: u32 = 20;

/// A move this long leaves rounding errors near the primal tolerance in the basic values.
pub(super) const LONG_MOVE: f64 = 1e5;

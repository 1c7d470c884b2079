//! Probing: tries both values of each two-valued column, and keeps what follows from both (Savelsbergh).
//!
//! A value that fails fixes the column, and a bound that both values imply holds everywhere. Both go into the domain.
//! What follows from one value alone goes to a [`Listener`].

use orthant_core::solver::Context;

use super::Domain;
use super::cliques::Implied;

/// The work that probing may do.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// What is left.
    pub budget: u64,
    /// The most work without a success.
    pub patience: u64,
    /// What fixing or eliminating a column earns.
    pub reward: u64,
}

/// Takes the consequences of single values.
pub(crate) trait Listener {
    /// Hears of the bounds that change when `column` is at its upper or lower value, which `domain` holds meanwhile.
    /// Returns whether that was a success.
    fn implied(&mut self, domain: &mut Domain, column: usize, upper: bool, changes: &[Implied]) -> bool;

    /// Hears that `other` has one of two `values`, according to whether `column` is at its lower or upper one. Returns
    /// whether that eliminates a column.
    fn tied(&mut self, _column: usize, _other: usize, _values: [Implied; 2]) -> bool {
        false
    }
}

/// Probes `columns` in order, at level 0, while the effort lasts. Returns how many it got through. The domain is
/// exhausted if there is no feasible point.
pub(crate) fn probe(
    domain: &mut Domain,
    columns: &[usize],
    effort: &mut Effort,
    context: &Context,
    listener: &mut impl Listener,
) -> usize {
    let mut prober = Prober { trials: Default::default(), places: vec![0; domain.num_columns()] };
    let mut last_success = domain.work();
    for (count, &column) in columns.iter().enumerate() {
        let start = domain.work();
        if effort.budget == 0 || start > last_success + effort.patience || context.stop().is_some() {
            return count;
        }
        if domain.propagate() && !domain.is_fixed(column) {
            let (removed, success) = prober.probe(domain, column, listener);
            effort.budget = (effort.budget + removed * effort.reward).saturating_sub(domain.work() - start);
            last_success = if success || removed > 0 { domain.work() } else { last_success };
        }
    }
    domain.propagate();
    columns.len()
}

struct Prober {
    /// The changes that the lower and the upper value make to other columns.
    trials: [Vec<Implied>; 2],
    /// By column, its place in the latest trial, if it is in that.
    places: Vec<u32>,
}

impl Prober {
    /// Returns how many columns were fixed or eliminated, and whether the listener had a success.
    fn probe(&mut self, domain: &mut Domain, column: usize, listener: &mut impl Listener) -> (u64, bool) {
        let (values, mut success) = ([domain.lower(column), domain.upper(column)], false);
        for upper in [true, false] {
            domain.open_level();
            domain.confine(column, values[usize::from(upper)], values[usize::from(upper)]);
            let feasible = domain.propagate();
            if feasible {
                self.collect(domain, column, upper);
                success |= listener.implied(domain, column, upper, &self.trials[usize::from(upper)]);
            }
            domain.backtrack(0);
            if !feasible {
                let before = domain.global_changes();
                domain.confine(column, values[usize::from(!upper)], values[usize::from(!upper)]);
                domain.propagate();
                return (domain.global_changes() - before, success);
            }
        }
        let mut removed = 0;
        for &high in &self.trials[1] {
            let Some(low) = self.find(false, high.column) else { continue };
            let other = high.column as usize;
            domain.confine(other, low.lower.min(high.lower), low.upper.max(high.upper));
            let apart = low.upper < high.lower || high.upper < low.lower;
            removed += u64::from(domain.is_fixed(other) || apart && listener.tied(column, other, [low, high]));
        }
        (removed, success)
    }

    fn find(&self, upper: bool, column: u32) -> Option<Implied> {
        let place = self.places[column as usize] as usize;
        self.trials[usize::from(upper)].get(place).copied().filter(|change| change.column == column)
    }

    fn collect(&mut self, domain: &Domain, probed: usize, upper: bool) {
        self.trials[usize::from(upper)].clear();
        for j in domain.changes_above(0).map(|bound| bound.column()) {
            if j != probed && self.find(upper, j as u32).is_none() {
                let trial = &mut self.trials[usize::from(upper)];
                self.places[j] = trial.len() as u32;
                trial.push(Implied { column: j as u32, lower: domain.lower(j), upper: domain.upper(j) });
            }
        }
    }
}

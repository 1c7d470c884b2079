//! The primal simplex method.
//!
//! Phase 1 minimises the sum of the basic variables' breaches, with costs of ±1 that follow them as they cross their
//! bounds. In phase 2 every iterate is feasible for the working bounds, within the tolerance; a bound is shifted
//! wherever a step would otherwise go backwards.

use orthant_core::solver::{Method, Status};

use super::Simplex;
use super::driver::{PassStatus, Run};
use super::primal_ratio::{Block, Entering, Stop};
use super::state::{Basic, Place};
use super::tolerance::{LEAST_PIVOT, NEGLIGIBLE_SHIFT, PIVOT, SMALL_PIVOT};
use crate::linalg::Entry;

/// Degenerate steps in a row after which the bounds are perturbed.
const STALL: usize = 20;

/// In phase 2, breaches below this come from rounding, and are shifted away rather than start a phase 1.
const SLIGHT: f64 = 1e-5;

/// A basic variable's cost in phase 1.
#[inline]
fn penalty(basic: Basic) -> f64 {
    f64::from(i8::from(basic.value > basic.ceiling) - i8::from(basic.value < basic.floor))
}

impl Simplex {
    /// One turn of the primal simplex.
    pub(super) fn run_primal(&mut self, run: &mut Run) -> Result<PassStatus, Status> {
        self.reset_edges();
        // How many basic variables are outside their bounds; phase 1 lasts while any is.
        let mut breaches = self.choose_phase(false);
        let mut set_aside = false;
        loop {
            let bland = run.needs_bland(self);
            let Some(entering) = self.choose_edge(bland) else {
                if self.correct_drift() {
                    breaches = self.choose_phase(breaches == 0);
                    continue;
                }
                self.state.rescore();
                if breaches == 0 {
                    return Ok(if set_aside && !self.is_dual_feasible() {
                        PassStatus::Undecided
                    } else {
                        PassStatus::Optimal
                    });
                }
                self.compute_duals();
                let basics = self.state.basic.iter().map(|&variable| variable as usize);
                self.breached = basics.map(|variable| Entry::new(variable, self.state.cost[variable])).collect();
                return Ok(if self.proves_infeasible(1.0) { PassStatus::Infeasible } else { PassStatus::Undecided });
            };
            run.check(self, Method::PrimalSimplex).inspect_err(|_| self.state.rescore())?;
            if self.refactoring_is_due() {
                self.refresh();
                breaches = self.choose_phase(breaches == 0);
                continue;
            }
            if run.stalled % STALL == STALL - 1 && !bland {
                run.stalled += 1;
                self.perturb_bounds();
                if breaches > 0 {
                    breaches = self.choose_phase(false);
                }
                continue;
            }

            self.compute_column(entering);
            let reduced = self.state.reduced[entering];
            let (sign, room) = (-reduced.signum(), self.state.upper[entering] - self.state.lower[entering]);
            let candidate = Entering { sign, room, slope: reduced.abs(), least_pivot: PIVOT, bland };
            let mut stop = self.primal_ratio_test(candidate);
            if matches!(stop, Stop::Never) && self.is_fresh() {
                if breaches == 0 && self.proves_unbounded(entering, sign) {
                    self.state.rescore();
                    return Ok(PassStatus::Unbounded);
                }
                stop = self.primal_ratio_test(Entering { least_pivot: LEAST_PIVOT, ..candidate });
            }
            let distance = match stop {
                Stop::Basic(block) => self.primal_pivot(entering, sign, block, &mut breaches),
                Stop::Flip => {
                    let distance = self.flip(entering);
                    self.move_basics(distance);
                    self.score_edge(entering);
                    self.iterations += 1;
                    Some(room)
                }
                Stop::Never => None,
            };
            let Some(distance) = distance else {
                run.note_rejected_step(self).inspect_err(|_| self.state.rescore())?;
                if self.is_fresh() {
                    self.set_edge_aside(entering);
                    set_aside = true;
                } else {
                    self.refresh();
                    breaches = self.choose_phase(breaches == 0);
                }
                continue;
            };
            self.state.objective -= distance * reduced.abs();
            run.note_gain(distance * reduced.abs(), self.state.objective);
            if self.state.flags.costs_differ {
                breaches = self.follow_penalties(breaches);
            }
        }
    }

    /// Sets the working costs for the phase that the basic values call for, and returns how many are in breach.
    fn choose_phase(&mut self, was_feasible: bool) -> usize {
        if was_feasible && self.state.basics.iter().all(|basic| basic.breach() < SLIGHT) {
            for position in 0..self.num_rows() {
                let Basic { value, floor, ceiling, .. } = self.state.basics[position];
                if value < floor || value > ceiling {
                    self.shift_bound(position, if value < floor { Place::Lower } else { Place::Upper });
                }
            }
        }
        let state = &mut self.state;
        let breaches = state.basics.iter().filter(|&&basic| penalty(basic) != 0.0).count();
        if breaches > 0 {
            state.cost.fill(0.0);
            state
                .basic
                .iter()
                .zip(&state.basics)
                .for_each(|(&variable, &basic)| state.cost[variable as usize] = penalty(basic));
            state.flags.costs_differ = true;
            self.compute_duals();
        } else if state.flags.costs_differ {
            self.restore_costs();
            self.compute_duals();
        }
        self.state.compute_objective();
        self.score_all_edges();
        breaches
    }

    /// After a step in phase 1, gives each variable that crossed a bound its new cost. Returns the breaches left.
    fn follow_penalties(&mut self, mut breaches: usize) -> usize {
        let state = &mut self.state;
        let mut changes = Vec::new();
        for position in self.column.iter().map(|solved| solved.position) {
            let (cost, new) = (&mut state.cost[state.basic[position] as usize], penalty(state.basics[position]));
            if *cost != new {
                breaches = breaches + usize::from(new != 0.0) - usize::from(*cost != 0.0);
                changes.push((position, new - std::mem::replace(cost, new)));
            }
        }
        if breaches == 0 {
            return self.choose_phase(false);
        }
        if !changes.is_empty() {
            self.lu.btran(changes.iter().copied(), &mut self.workspace, &mut self.inverse_row);
            self.price();
            self.pivot_row.subtract_from(&mut self.state.reduced, 1.0);
            changes.iter().for_each(|&(position, _)| self.state.reduced[self.state.basic[position] as usize] = 0.0);
            self.score_pivot_row();
        }
        breaches
    }

    /// Moves a basic variable's working bound to its value.
    fn shift_bound(&mut self, position: usize, side: Place) {
        let state = &mut self.state;
        let (variable, value) = (state.basic[position] as usize, state.basics[position].value);
        let fixed = state.lower[variable] >= state.upper[variable];
        if side == Place::Lower || fixed {
            state.lower[variable] = value;
        }
        if side == Place::Upper || fixed {
            state.upper[variable] = value;
        }
        state.flags.bounds_differ = true;
        self.widen(position);
    }

    /// Follows a move of the variable whose column was last transformed.
    #[inline]
    pub(super) fn move_basics(&mut self, distance: f64) {
        if distance != 0.0 {
            self.column
                .iter()
                .for_each(|solved| self.state.basics[solved.position].value -= distance * solved.lanes[0]);
            self.note_distance(distance);
        }
    }

    /// Pivots and returns the length of the step, unless the factorisation is not accurate enough for it.
    fn primal_pivot(&mut self, entering: usize, sign: f64, block: Block, breaches: &mut usize) -> Option<f64> {
        let Block { position, side, ratio, pivot } = block;
        if pivot.abs() < SMALL_PIVOT && self.lu.num_updates() > 0 {
            return None;
        }
        self.compute_pivot_row(position);
        if !self.pivots_agree(self.pivot_row.at(entering), pivot) {
            return None;
        }
        if ratio * pivot.abs() < -NEGLIGIBLE_SHIFT {
            self.shift_bound(position, side);
        }
        let (leaving, distance) = (self.state.basic[position] as usize, ratio.max(0.0));
        let sound = self.update_edges(position, entering, pivot);
        self.move_basics(sign * distance);
        self.exchange(position, entering, self.state.value[entering] + sign * distance, side, pivot);
        if *breaches > 0 {
            let cost = std::mem::take(&mut self.state.cost[leaving]);
            self.state.reduced[leaving] -= cost;
            *breaches -= usize::from(cost != 0.0);
        }
        if sound {
            self.score_pivot_row();
            self.score_edge(leaving);
        } else {
            self.reset_edges();
            self.score_all_edges();
        }
        Some(distance)
    }

    /// Whether the last FTRAN's column, less the noise that points at a bound, is a ray. If so it becomes the
    /// certificate.
    fn proves_unbounded(&mut self, entering: usize, sign: f64) -> bool {
        let basics = self
            .column
            .iter()
            .map(|solved| Entry::new(self.state.basic[solved.position] as usize, -sign * solved.lanes[0]));
        let open = |entry: &Entry| {
            let own = self.variables[entry.at()];
            (if entry.value > 0.0 { own.upper } else { own.lower }).is_infinite()
        };
        self.certificate.clear();
        self.certificate.extend(basics.chain([Entry::new(entering, sign)]).filter(open));
        self.ray_holds()
    }
}

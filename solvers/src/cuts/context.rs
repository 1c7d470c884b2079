//! What the separators share in a round, and the step from a combination of rows to cuts.

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::base::{self, Base, Derived};
use super::cover::Cover;
use super::flow_cover::FlowCover;
use super::mir::Mir;
use super::numbers::{Limit, Sum};
use super::output::Output;
use super::tolerance::LEAST_EFFICACY;
use super::variable_bounds::VariableBounds;
use super::view::LpView;

/// The work between two looks at the clock.
const WORK_PER_CLOCK_CHECK: u64 = 100_000;

/// A rounding is preferred to a cover if it is deeper by this factor.
const CLEARLY_DEEPER: f64 = 1.001;

/// Which ways of deriving a cut from a base to try.
#[derive(Clone, Copy)]
pub(super) struct Methods {
    pub rounding: bool,
    pub covers: bool,
    pub flow_covers: bool,
}

impl Methods {
    pub(super) const ROUNDING_ONLY: Self = Self { rounding: true, covers: false, flow_covers: false };
    pub(super) const ALL: Self = Self { rounding: true, covers: true, flow_covers: true };
}

#[derive(Clone)]
pub(super) struct SeparationContext {
    pub lp: LpView,
    pub bounds: VariableBounds,
    /// The combination of rows being worked on, which is zero at every point.
    pub equation: Sum,
    pub output: Output,
    pub random: fastrand::Rng,
    /// Work that the parts above do not count themselves.
    pub spent: u64,
    base: Base,
    mir: Mir,
    cover: Cover,
    flow_cover: FlowCover,
    derived: [Derived; 2],
}

/// The work that one separator may still do.
pub(super) struct Budget<'a> {
    end: u64,
    next_clock_check: u64,
    context: &'a Context,
}

impl Budget<'_> {
    /// A budget for one of `parts` equal parts of what remains.
    pub(super) fn part(&self, cx: &SeparationContext, parts: u64) -> Self {
        Self { end: cx.work() + self.end.saturating_sub(cx.work()) / parts, ..*self }
    }

    /// Whether work and time remain.
    pub(super) fn remains(&mut self, cx: &SeparationContext) -> bool {
        let work = cx.work();
        if work >= self.next_clock_check {
            self.next_clock_check = work + WORK_PER_CLOCK_CHECK;
            if self.context.stop().is_some() {
                self.end = 0;
            }
        }
        work < self.end
    }
}

impl SeparationContext {
    pub(super) fn new(problem: &Problem, seed: u64) -> Self {
        Self {
            lp: LpView::new(problem),
            bounds: VariableBounds::default(),
            equation: Sum::default(),
            base: Base::default(),
            output: Output::default(),
            random: fastrand::Rng::with_seed(seed),
            spent: 0,
            mir: Mir::default(),
            cover: Cover::default(),
            flow_cover: FlowCover::default(),
            derived: Default::default(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.spent + self.mir.work + self.cover.work + self.output.work
    }

    /// A budget of `work` from now.
    pub(super) fn budget<'a>(&self, work: u64, context: &'a Context) -> Budget<'a> {
        Budget { end: self.work() + work, next_clock_check: 0, context }
    }

    pub(super) fn clear_equation(&mut self) {
        self.equation.reset(self.lp.variables.len());
    }

    pub(super) fn add_equation(&mut self, row: usize, weight: f64) {
        self.spent += self.lp.add_equation(row, weight, &mut self.equation);
    }

    /// How far from zero rounding may have left the equation.
    pub(super) fn equation_error(&self) -> Limit {
        let mut limit = Limit::default();
        self.equation.charge(&mut limit, |variable| self.lp.variable(variable).reach());
        limit
    }

    /// Builds the base of `sign · equation ≤ 0` from the nearest bounds, and returns whether it can give a cut.
    fn build_base(&mut self, sign: f64) -> bool {
        self.spent += 6 * self.equation.len() as u64;
        let (lp, bounds) = (&self.lp, &self.bounds);
        let terms = self.equation.iter().map(|(variable, value)| (variable, sign * value));
        self.base.build(terms, self.equation_error(), lp, bounds, |variable, value| {
            base::nearest(variable, value, lp, bounds)
        })
    }

    /// Offers the cuts that `methods` derive from `sign · equation ≤ 0`, and returns whether there was one.
    pub(super) fn cut(&mut self, sign: f64, methods: Methods) -> bool {
        let found = self.build_base(sign) && self.cut_base(1.0, methods);
        (methods.flow_covers && self.cut_flow(sign)) || found
    }

    fn cut_flow(&mut self, sign: f64) -> bool {
        let (lp, bounds) = (&self.lp, &self.bounds);
        let terms = self.equation.iter().map(|(variable, value)| (variable, sign * value));
        self.spent += 6 * self.equation.len() as u64;
        let Some(divisor) = self.flow_cover.find(terms.clone(), lp, bounds) else { return false };
        self.spent += 6 * self.equation.len() as u64;
        let choose = |variable, value| {
            self.flow_cover.origin(variable).unwrap_or_else(|| base::nearest(variable, value, lp, bounds))
        };
        self.base.build(terms, self.equation_error(), lp, bounds, choose) && self.cut_base(divisor, Methods::ALL)
    }

    /// Offers the deeper of the base's rounding and its lifted cover.
    fn cut_base(&mut self, divisor: f64, methods: Methods) -> bool {
        let (base, [rounded, lifted]) = (&self.base, &mut self.derived);
        let depth = |found: bool, cut: &Derived| if found { base.efficacy(cut) } else { 0.0 };
        let rounding = depth(methods.rounding && self.mir.derive(base, divisor, rounded), rounded);
        let cover = depth(methods.covers && self.cover.derive(base, lifted), lifted);
        let best = if rounding > cover * CLEARLY_DEEPER { &*rounded } else { &*lifted };
        if rounding.max(cover) <= LEAST_EFFICACY {
            return false;
        }
        let (output, mut limit) = (&mut self.output, Limit::new(best.limit));
        output.sum.reset(self.lp.num_columns);
        for (term, coefficient) in base.terms_of(best).filter(|term| term.1 != 0.0) {
            output.work += term.expand(coefficient, (&self.lp, &self.bounds), &mut output.sum, &mut limit);
        }
        output.finish(limit, &self.lp)
    }
}

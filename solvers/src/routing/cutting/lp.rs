//! The linear relaxation over a core of the links, and the bound that its duals give over all of them.

use std::sync::Arc;

use orthant_core::problem::{Matrix, Parts, Row};
use orthant_core::solver::{Basis, BasisStatus};

use super::cut::{Cut, Marks};
use super::links::{Columns, Link, Links};
use crate::routing::NONE;
use crate::routing::network::allowance;
use crate::simplex::Simplex;

/// A cut leaves the LP once it has been slack in this many solves running.
const OLDEST: u32 = 5;

/// What rounding can take from a sum, as a share of the sizes of its terms.
const SUM_ERROR: f64 = 1e-14;

/// The work of one unit of the simplex method's own count.
const SIMPLEX_WORK: u64 = 2;

/// A link enters if its reduced cost is below this share of the size of the most negative one.
const NEARLY_ENTERING: f64 = 0.5;

/// One link enters for this many nodes, or one for each node while more than so many have negative reduced costs.
const NODES_PER_ENTERING: usize = 4;
const MANY_ENTERING: usize = 50;

/// Row `v` holds node `v`'s edges or its arcs out, and then come a row for each node's arcs in, if there are arcs, the
/// side constraints and the cuts.
pub(super) struct Lp {
    pub links: Arc<Links>,
    pub simplex: Simplex,
    /// The links in the LP, and those that a better solution may still use.
    pub core: Columns,
    pub alive: Columns,
    /// By link.
    bounds: Vec<(u8, u8)>,
    narrowed: Vec<u32>,
    fleet: (f64, f64),
    /// The rows after the degree rows, each with the number of solves for which it has been slack.
    cuts: Vec<(Cut, u32)>,
    /// By column of `alive`, at most its reduced cost under the multipliers last priced.
    pub reduced: Vec<f64>,
    marks: Marks,
    work: u64,
    iterations: u64,
}

impl Lp {
    pub fn new(links: &Arc<Links>, core: Vec<u32>) -> Self {
        let network = &links.network;
        let side = |row: &Row| {
            let mut terms: Vec<_> = row.terms.iter().map(|&(k, value)| (links.of_arc(k as usize), value)).collect();
            terms.sort_unstable_by_key(|term| term.0);
            terms.dedup_by_key(|term| term.0);
            let (lower, upper) = (row.lower - allowance(row.lower), row.upper + allowance(row.upper));
            let is_whole = terms.iter().all(|term| term.1.fract() == 0.0);
            let (lower, upper) =
                if is_whole && lower.ceil() <= upper { (lower.ceil(), upper.floor()) } else { (lower, upper) };
            (Cut::linear(terms, lower, upper), 0)
        };
        let nothing = Parts::linear(Matrix::from_entries(0, 0, []), Vec::new(), Default::default(), Default::default());
        let mut lp = Self {
            links: links.clone(),
            simplex: Simplex::new(&nothing.into_problem()),
            core: Columns::new(links, core),
            alive: Columns::new(links, (0..links.all.len() as u32).collect()),
            bounds: (0..links.all.len()).map(|link| (0, links.most(link))).collect(),
            narrowed: Vec::new(),
            fleet: (network.fleet.0 as f64, network.fleet.1 as f64),
            cuts: network.sides.iter().map(side).collect(),
            reduced: Vec::new(),
            marks: Marks::new(network.nodes),
            work: 60 * network.arcs.len() as u64,
            iterations: 0,
        };
        lp.load();
        lp
    }

    pub fn work(&self) -> u64 {
        self.work + SIMPLEX_WORK * self.simplex.work()
    }

    pub fn charge(&mut self, work: u64) {
        self.work += work;
    }

    pub fn iterations(&self) -> u64 {
        self.iterations + self.simplex.iterations()
    }

    fn degree_rows(&self) -> usize {
        self.links.network.nodes * (1 + usize::from(self.links.is_directed))
    }

    /// A link has a 1 in each of these rows, and a 2 if they are the same.
    fn rows_of(&self, link: u32) -> [usize; 2] {
        let Link { from, to, .. } = self.links.all[link as usize];
        [from as usize, to as usize + self.degree_rows() - self.links.network.nodes]
    }

    fn limits(&self, row: usize) -> (f64, f64) {
        let (network, degree) = (&self.links.network, if self.links.is_directed { 1.0 } else { 2.0 });
        match row.checked_sub(self.degree_rows()) {
            Some(cut) => self.cuts[cut].0.limits(),
            None if row % network.nodes == network.depot => (degree * self.fleet.0, degree * self.fleet.1),
            None => (degree, degree),
        }
    }

    fn row(&mut self, cut: usize) -> Row {
        let (cut, mut terms) = (&self.cuts[cut].0, Vec::new());
        let seen =
            cut.expand(&self.links, &self.core, &mut self.marks, |column, value| terms.push((column as u32, value)));
        self.work += 3 * seen + 30 * terms.len() as u64;
        terms.sort_unstable_by_key(|term| term.0);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        let (lower, upper) = cut.limits();
        Row { terms: sums.filter(|term| term.1 != 0.0).collect(), lower, upper }
    }

    /// Builds the LP afresh, at the slack basis.
    pub fn load(&mut self) {
        let ones =
            self.core.links.iter().enumerate().flat_map(|(j, &link)| self.rows_of(link).map(|row| (row, j, 1.0)));
        let matrix = Matrix::from_entries(self.degree_rows(), self.core.links.len(), ones);
        let cost = self.core.links.iter().map(|&link| self.links.all[link as usize].cost).collect();
        let bounds = self.core.links.iter().map(|&link| self.bounds(link)).map(|(a, b)| (f64::from(a), f64::from(b)));
        let limits = (0..self.degree_rows()).map(|row| self.limits(row)).unzip();
        let problem = Parts::linear(matrix, cost, bounds.unzip(), limits).into_problem();
        (self.work, self.iterations) = (self.work() + 400 * self.core.links.len() as u64, self.iterations());
        self.simplex = Simplex::new(&problem);
        let rows: Vec<_> = (0..self.cuts.len()).map(|cut| self.row(cut)).collect();
        self.simplex.add_rows(&rows);
    }

    /// Adds links to the core, drops those that are no longer alive, and keeps the basis.
    pub fn change_core(&mut self, entering: &[u32]) {
        let old = self.simplex.basis();
        let links = self.core.links.iter().filter(|&&link| self.alive.has(link)).chain(entering).copied().collect();
        let before = std::mem::replace(&mut self.core, Columns::new(&self.links, links));
        self.work += self.links.all.len() as u64 / 2;
        let status = |&link: &u32| match before.column_of[link as usize] {
            NONE => BasisStatus::AtLower,
            column => old.columns[column as usize],
        };
        let columns = self.core.links.iter().map(status).collect();
        self.load();
        self.simplex.set_basis(&Basis { columns, rows: old.rows });
    }

    /// Gives up every link but these for good.
    pub fn keep_alive(&mut self, links: Vec<u32>) {
        self.work += 30 * links.len() as u64;
        self.alive = Columns::new(&self.links, links);
        self.change_core(&[]);
    }

    /// Ages the slack cuts after a solve.
    pub fn age_cuts(&mut self) {
        let first = self.simplex.num_columns() + self.degree_rows();
        for (k, (_, age)) in self.cuts.iter_mut().enumerate().skip(self.links.network.sides.len()) {
            *age = if self.simplex.status(first + k) == BasisStatus::Basic { *age + 1 } else { 0 };
        }
    }

    /// Adds cuts, and gives back those that have long been slack.
    pub fn add_cuts(&mut self, cuts: Vec<Cut>) -> Vec<Cut> {
        let mut keep = vec![true; self.degree_rows()];
        keep.extend(self.cuts.iter().map(|cut| cut.1 < OLDEST));
        let retired = self.cuts.extract_if(.., |cut| cut.1 >= OLDEST).map(|cut| cut.0).collect();
        let mut rows = Vec::new();
        for mut cut in cuts {
            cut.fit(&self.links, &self.core, &mut self.marks);
            self.cuts.push((cut, 0));
            rows.push(self.row(self.cuts.len() - 1));
        }
        self.simplex.change_rows(&keep, &rows);
        retired
    }

    pub fn bounds(&self, link: u32) -> (u8, u8) {
        self.bounds[link as usize]
    }

    pub fn narrow(&mut self, link: u32, bounds: (u8, u8)) {
        self.narrowed.push(link);
        self.set_bounds(link, bounds);
    }

    /// Undoes every narrowing, and limits the number of routes.
    pub fn reset(&mut self, fleet: (f64, f64)) {
        self.work += 20 * self.narrowed.len() as u64;
        while let Some(link) = self.narrowed.pop() {
            self.set_bounds(link, (0, self.links.most(link as usize)));
        }
        self.fleet = fleet;
        for row in (self.links.network.depot..self.degree_rows()).step_by(self.links.network.nodes) {
            let (lower, upper) = self.limits(row);
            self.simplex.set_bounds(self.core.links.len() + row, lower, upper);
        }
    }

    fn set_bounds(&mut self, link: u32, bounds: (u8, u8)) {
        self.bounds[link as usize] = bounds;
        if self.core.has(link) {
            self.simplex.set_bounds(self.core.column_of[link as usize] as usize, bounds.0.into(), bounds.1.into());
        }
    }

    /// The number of routes at the LP's point.
    pub fn routes(&self) -> f64 {
        self.simplex.value(self.core.links.len() + self.links.network.depot)
            * if self.links.is_directed { 1.0 } else { 0.5 }
    }

    /// A lower bound on `weight` times the cost, over every link that is alive. It holds for any multipliers, so the
    /// LP's errors can weaken it but not falsify it (Neumaier and Shcherbina). With weight 0, a positive bound proves
    /// that there is no point.
    pub fn price(&mut self, multipliers: &[f64], weight: f64) -> f64 {
        let (mut bound, mut size, mut spread) = (0.0, 0.0, 0.0);
        let mut duals = multipliers.to_vec();
        for (row, dual) in duals.iter_mut().enumerate() {
            let (lower, upper) = self.limits(row);
            let term = *dual * if *dual > 0.0 { lower } else { upper };
            if term.is_finite() { (bound, size) = (bound + term, size + term.abs()) } else { *dual = 0.0 }
        }
        let mut reduced = std::mem::take(&mut self.reduced);
        reduced.clear();
        reduced.extend(self.alive.links.iter().map(|&link| {
            let ([a, b], cost) = (self.rows_of(link), weight * self.links.all[link as usize].cost);
            cost - duals[a] - duals[b] - SUM_ERROR * cost.abs()
        }));
        let (degrees, others) = duals.split_at(self.degree_rows());
        for ((cut, _), &dual) in self.cuts.iter().zip(others).filter(|(_, dual)| **dual != 0.0) {
            let subtract = |column: usize, value: f64| reduced[column] -= dual * value;
            self.work += 2 * cut.expand(&self.links, &self.alive, &mut self.marks, subtract);
            spread += dual.abs() * cut.terms.iter().fold(cut.sets.len() as f64, |most, term| most.max(term.1.abs()));
        }
        let error = SUM_ERROR * (spread + degrees.iter().map(|dual| dual.abs()).sum::<f64>());
        for (cost, &link) in reduced.iter_mut().zip(&self.alive.links) {
            let (lower, upper) = self.bounds[link as usize];
            *cost -= error;
            let term = *cost * f64::from(if *cost > 0.0 { lower } else { upper });
            (bound, size) = (bound + term, size + term.abs());
        }
        self.work += 8 * (reduced.len() + duals.len()) as u64;
        self.reduced = reduced;
        // The sum is long, but its errors do not all fall one way.
        let bound = bound - SUM_ERROR * size * (duals.len() as f64).sqrt();
        if bound.is_nan() { f64::NEG_INFINITY } else { bound }
    }

    /// The links outside the core with the most negative reduced costs, and some nearly so, if any is below `-least`.
    pub fn entering(&mut self, least: f64) -> Vec<u32> {
        let outside = || {
            let priced = self.reduced.iter().copied().zip(self.alive.links.iter().copied());
            priced.filter(|&(_, link)| !self.core.has(link) && self.bounds(link).1 > 0)
        };
        let lowest = outside().fold(0.0, |lowest, (cost, _)| cost.min(lowest));
        if lowest >= -least {
            self.work += 2 * self.reduced.len() as u64;
            return Vec::new();
        }
        let mut best: Vec<_> = outside().filter(|&(cost, _)| cost < -NEARLY_ENTERING * lowest).collect();
        let are_many = best.iter().filter(|it| it.0 < 0.0).count() > MANY_ENTERING;
        let most = self.links.network.nodes / if are_many { 1 } else { NODES_PER_ENTERING } + 1;
        if best.len() > most {
            best.select_nth_unstable_by(most, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            best.truncate(most);
        }
        self.work += 8 * self.reduced.len() as u64;
        best.into_iter().map(|(_, link)| link).collect()
    }
}

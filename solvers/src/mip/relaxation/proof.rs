//! The one row that the LP's duals sum to, which shows a node to be infeasible or beyond the objective limit.

use orthant_core::tolerance::{CANCELLATION, HUGE};

use super::Relaxation;
use crate::engine::{Bound, Domain, Term};
use crate::mip::model::Model;
use crate::simplex::LpStatus;

impl Relaxation {
    /// Sums the rows into a proof, with the objective unless the LP is infeasible. True if the domain breaks it.
    pub(super) fn prove(&mut self, status: LpStatus, cutoff: f64, domain: &Domain, model: &Model) -> bool {
        let (columns, rows) = (self.base.num_columns(), self.base.matrix().rows());
        let proof = &mut self.proof;
        self.dense.clear();
        if status == LpStatus::Infeasible {
            self.duals = self.simplex.farkas();
            self.dense.resize(columns, 0.0);
            proof.limit = 0.0;
        } else {
            self.simplex.write_duals(&mut self.duals);
            self.dense.extend_from_slice(self.base.cost());
            proof.limit = cutoff - self.base.offset();
        }
        proof.terms.clear();
        proof.guards.clear();
        let mut largest: f64 = 0.0;
        for (i, &dual) in self.duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            let (lower, upper) = self.simplex.bounds(columns + i);
            let limit = if dual > 0.0 { lower } else { upper };
            if limit.abs() >= HUGE {
                continue;
            }
            proof.limit -= dual * limit;
            let mut subtract = |column: usize, value: f64| {
                self.dense[column] -= dual * value;
                largest = if (dual * value).abs() > largest { (dual * value).abs() } else { largest };
            };
            if let Some(k) = i.checked_sub(self.base.num_rows()) {
                self.added[k].terms.iter().for_each(|&(column, value)| subtract(column as usize, value));
                self.work += self.added[k].terms.len() as u64;
            } else {
                rows.get(i).iter().for_each(|(column, value)| subtract(column, value));
                self.work += rows.get(i).len() as u64;
                let indicator = i.checked_sub(model.problem.num_rows()).map(|k| &model.problem.logic().indicators[k]);
                proof.guards.extend(indicator.map(|indicator| Bound::of_literal(indicator.when)));
            }
        }
        for (j, &value) in self.dense.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            let (lower, upper) = domain.global_bounds(j);
            let least = if value > 0.0 { lower } else { upper };
            let noise = value.abs() <= CANCELLATION * largest;
            if least.is_finite() && least == if value > 0.0 { domain.lower(j) } else { domain.upper(j) } {
                proof.limit -= value * least;
            } else if least.is_finite() || !noise {
                proof.terms.push(Term::new(j, value));
            }
        }
        self.work += (2 * columns + self.duals.len()) as u64;
        domain.breaks(proof)
    }
}

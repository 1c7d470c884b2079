//! A tree whose nodes are given away, against enumeration. The helper runs inside the leader's call to its peers.

use std::collections::VecDeque;

use orthant_core::solver::peers::{Membership, Order, Peers, Report, Role, SharedTree};
use orthant_core::solver::{Cancel, Context, Search, SearchHooks, Status};

use super::oracle::{self, Shape, Truth};
use super::techniques::HEURISTICS;
use super::{Blame, assert_close, exact};
use crate::mip::{Controls, help, solve_with};

struct Coordinator {
    membership: Membership,
    orders: VecDeque<Order>,
    tree: Option<SharedTree>,
    incumbent: Option<Order>,
    /// Triggered once a helper is idle.
    done: Cancel,
    /// What the helpers have found and proved.
    candidates: Vec<Vec<f64>>,
    bound: f64,
    nodes_given: usize,
    /// Whether the leader has had a round since it last gave nodes.
    may_ask: bool,
}

impl Coordinator {
    fn new(role: Role, orders: impl IntoIterator<Item = Order>) -> Self {
        Self {
            membership: Membership::new(role),
            orders: orders.into_iter().collect(),
            tree: None,
            incumbent: None,
            done: Cancel::new(),
            candidates: Vec::new(),
            bound: f64::INFINITY,
            nodes_given: 0,
            may_ask: true,
        }
    }
}

impl SearchHooks for Coordinator {
    fn incumbent(&mut self, point: &[f64]) {
        self.candidates.push(point.to_vec());
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        Some(self)
    }
}

impl Peers for Coordinator {
    fn membership(&mut self) -> &mut Membership {
        &mut self.membership
    }

    fn receive(&mut self, _: bool) -> Option<Order> {
        // A tree without a finite bound never offers to lead.
        let is_bounded = self.tree.as_ref().is_some_and(|tree| tree.root_bound.is_finite());
        if self.membership.role == Role::Leading && is_bounded && self.orders.is_empty() {
            self.may_ask = !self.may_ask;
            return (!self.may_ask).then_some(Order::Give);
        }
        self.orders.pop_front()
    }

    fn send(&mut self, report: Report) {
        match report {
            Report::Tree(tree) => self.tree = Some(*tree),
            Report::Incumbent(objective, point) => self.incumbent = Some(Order::Beat(objective, point)),
            Report::Nodes(nodes) if !nodes.open.is_empty() => {
                self.nodes_given += nodes.open.len();
                let mut helper = Self::new(Role::Helping, self.incumbent.clone());
                helper.incumbent = Some(Order::Take(nodes));
                let (tree, context) = (self.tree.clone().unwrap(), Context::new(&exact(), Default::default()));
                let context = context.or_cancelled_by(&helper.done);
                assert_eq!(help(tree, &mut helper, &context).status, Status::Interrupted);
                self.bound = self.bound.min(helper.bound);
                self.orders.extend(helper.candidates.into_iter().map(Order::Check));
            }
            Report::Idle(_) if self.membership.role == Role::Leading => {
                self.orders.push_back(Order::Finish(self.bound));
            }
            Report::Idle(bound) => match self.incumbent.take() {
                Some(take) => self.orders.push_back(take),
                None => {
                    self.bound = bound;
                    self.done.cancel();
                }
            },
            _ => {}
        }
    }
}

#[test]
fn a_shared_tree_matches_enumeration() {
    let shapes = [
        Shape { integers: 13, span: 1, rows: 6, ..Shape::PLAIN },
        Shape { integers: 6, span: 4, continuous: 2, ..Shape::PLAIN },
        Shape { integers: 4, span: 1, continuous: 4, rows: 3, logic: true, ..Shape::PLAIN },
    ];
    let (mut shared, mut found_by_helpers) = (0, 0);
    for seed in 0..600 {
        let _blame = Blame(seed);
        let problem = shapes[seed as usize % shapes.len()].generate(seed);
        // With nothing else to find the optimum, a node that is lost shows.
        let mut controls = Controls::default();
        controls.parameters.tree.round_work = (1, 1);
        controls.parameters.cutting.rounds = (usize::from(seed % 4 == 0), 0);
        controls.parameters.heuristics.off = &HEURISTICS;
        let (mut leader, mut search) = (Coordinator::new(Role::Racing(0), [Order::Lead]), Search::default());
        search.hooks = Some(&mut leader);
        let context = Context::new(&exact().presolve(seed % 2 == 0), problem.sense());
        let outcome = solve_with(&problem, search, controls, &context).unwrap().0;
        if leader.nodes_given == 0 {
            continue;
        }
        let Truth::Solutions(all) = oracle::enumerate(&problem) else { panic!("an unbounded tree was shared") };
        assert_eq!(outcome.status, if all.is_empty() { Status::Infeasible } else { Status::Optimal });
        if let Some(best) = all.first() {
            assert_close(problem.objective_at(&outcome.point.unwrap()), best.0, seed);
            assert_close(outcome.bound, best.0, seed);
            found_by_helpers += usize::from((leader.bound + problem.offset() - best.0).abs() < 1e-6);
        }
        shared += 1;
    }
    assert!(shared > 30 && found_by_helpers > 10, "{shared} shared, {found_by_helpers} ended by helpers");
}

//! Rank 0's ledger of a tree that several ranks share.
//!
//! Nodes pass only through rank 0, and only to a rank that has said that it has none. So every node, on its way or not,
//! is covered by the bound on record for some rank, and the tree is finished exactly when all are idle.

use orthant_core::solver::peers::{Nodes, Order, Report};

/// The open nodes that a rank must have to be asked for some.
const LEAST_TO_GIVE: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// It takes no part, or none yet.
    Outside,
    /// It is setting the tree up.
    Joining,
    Idle,
    /// Another rank has been asked for nodes for it.
    Promised,
    Busy,
}

#[derive(Clone)]
struct Member {
    state: State,
    open: usize,
    /// Nothing below this lies in a node that it has been given.
    bound: f64,
    /// The rank for which it has been asked for nodes.
    giving_to: Option<usize>,
}

pub(super) struct Sharing {
    pub leader: usize,
    members: Vec<Member>,
    idle: Vec<usize>,
    /// What the tree's objectives lack.
    offset: f64,
    /// The leader's last incumbent, for those that join later.
    incumbent: Option<Order>,
    /// How often nodes have changed hands.
    pub transfers: u64,
    is_finished: bool,
    /// The orders that are still to be sent, each with its ranks.
    pub outbox: Vec<(Vec<usize>, Order)>,
}

impl Sharing {
    pub fn new(ranks: usize, leader: usize, offset: f64) -> Self {
        let outside = Member { state: State::Outside, open: 0, bound: f64::INFINITY, giving_to: None };
        let mut members = vec![outside; ranks];
        (members[leader].state, members[leader].bound) = (State::Busy, f64::NEG_INFINITY);
        let (idle, outbox) = (Vec::new(), Vec::new());
        Self { leader, members, idle, offset, incumbent: None, transfers: 0, is_finished: false, outbox }
    }

    pub fn is_member(&self, rank: usize) -> bool {
        self.members[rank].state != State::Outside
    }

    /// Whether the bounds of `rank`'s own search hold for the whole problem.
    pub fn bounds_all(&self, rank: usize) -> bool {
        !self.is_member(rank) || rank == self.leader && self.transfers == 0
    }

    /// Whether a verdict of `rank`'s holds for the whole problem.
    pub fn decides_all(&self, rank: usize) -> bool {
        self.bounds_all(rank) || rank == self.leader && self.is_finished
    }

    /// A lower bound on the minimised objective, constant included.
    pub fn bound(&self) -> f64 {
        self.members.iter().fold(f64::INFINITY, |least, member| least.min(member.bound)) + self.offset
    }

    /// Notes that `rank` has been sent the tree.
    pub fn join(&mut self, rank: usize) {
        self.members[rank].state = State::Joining;
        self.outbox.extend(self.incumbent.clone().map(|order| (vec![rank], order)));
    }

    /// Notes that a member's job has ended. False if the tree cannot be finished without it.
    pub fn leave(&mut self, rank: usize) -> bool {
        let had_nothing = self.members[rank].state == State::Joining;
        if had_nothing {
            self.members[rank].state = State::Outside;
        }
        had_nothing
    }

    pub fn hear(&mut self, rank: usize, report: Report) {
        if !self.is_member(rank) || self.is_finished {
            return;
        }
        let member = &mut self.members[rank];
        match report {
            Report::Standing { open, bound } => (member.open, member.bound) = (open, bound),
            Report::Idle(bound) => {
                (member.state, member.open, member.bound) = (State::Idle, 0, bound);
                self.idle.push(rank);
            }
            Report::Nodes(nodes) => self.pass_on(rank, nodes),
            Report::Candidate(point) => self.outbox.push((vec![self.leader], Order::Check(point))),
            Report::Incumbent(objective, point) => {
                let helpers = (0..self.members.len()).filter(|&other| other != rank && self.is_member(other)).collect();
                self.outbox.push((helpers, self.incumbent.insert(Order::Beat(objective, point)).clone()));
            }
            Report::Tree(_) => {}
        }
        if !self.idle.is_empty() {
            self.deal();
        }
    }

    fn pass_on(&mut self, giver: usize, nodes: Nodes) {
        let receiver = self.members[giver].giving_to.take().expect("a rank gives nodes only when asked");
        if nodes.open.is_empty() {
            (self.members[giver].open, self.members[receiver].state) = (0, State::Idle);
            return self.idle.push(receiver);
        }
        self.members[giver].open = self.members[giver].open.saturating_sub(nodes.open.len());
        let member = &mut self.members[receiver];
        (member.state, member.open) = (State::Busy, nodes.open.len());
        member.bound = nodes.open.iter().fold(member.bound, |least, node| least.min(node.1));
        self.transfers += 1;
        self.outbox.push((vec![receiver], Order::Take(nodes)));
    }

    /// Asks the ranks with the most nodes to give to those with none, or finishes the tree.
    fn deal(&mut self) {
        while let Some(&receiver) = self.idle.last() {
            let free = self.members.iter_mut().enumerate().filter(|(_, member)| member.giving_to.is_none());
            let richest = free.max_by_key(|(_, member)| member.open);
            let Some((rank, giver)) = richest.filter(|(_, member)| member.open >= LEAST_TO_GIVE) else { break };
            giver.giving_to = self.idle.pop();
            self.members[receiver].state = State::Promised;
            self.outbox.push((vec![rank], Order::Give));
        }
        if self.members.iter().all(|member| !matches!(member.state, State::Busy | State::Promised)) {
            let helpers = self.members.iter().enumerate().filter(|(rank, _)| *rank != self.leader);
            let bound = helpers.fold(f64::INFINITY, |least, (_, member)| least.min(member.bound));
            self.outbox.push((vec![self.leader], Order::Finish(bound)));
            self.is_finished = true;
        }
    }
}

#[test]
fn nodes_on_their_way_hold_the_bound_down_and_the_tree_open() {
    let mut sharing = Sharing::new(2, 0, 100.0);
    sharing.join(1);
    sharing.hear(0, Report::Standing { open: 2, bound: 1.0 });
    sharing.hear(1, Report::Idle(f64::INFINITY));
    assert!(matches!(sharing.outbox.pop(), Some((ranks, Order::Give)) if ranks == [0]));
    assert!(sharing.decides_all(0) && !sharing.decides_all(1));

    sharing.hear(0, Report::Nodes(Nodes { paths: Vec::new(), open: vec![(None, 2.0, 2.0)] }));
    sharing.hear(0, Report::Idle(9.0));
    assert!(matches!(sharing.outbox.pop(), Some((ranks, Order::Take(_))) if ranks == [1]));
    assert_eq!((sharing.bound(), sharing.decides_all(0)), (102.0, false));

    sharing.hear(1, Report::Idle(7.0));
    assert!(matches!(sharing.outbox.pop(), Some((ranks, Order::Finish(7.0))) if ranks == [0]));
    assert_eq!((sharing.bound(), sharing.decides_all(0), sharing.bounds_all(0)), (107.0, true, false));
}

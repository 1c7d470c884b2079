//! Many models, each solved on one rank.
//!
//! Rank 0 has a lane for each rank: a thread that takes the next scenario, builds and lowers it, waits for its rank's
//! answer, and checks that. The calling thread only carries messages.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};

use orthant_core::verify;

use super::STACK_BYTES;
use super::checkpoint::{Entry, Fingerprint, Journal};
use super::message::{Command, Event, Limits, Task, pack};
use super::network::Network;
use super::station::panic_text;
use crate::error::ModelError;
use crate::solve::Solved;
use crate::solver::{Construct, Context, Outcome, Refusal, Solver};
use crate::{Builtin, Error, Method, Options, Problem, Sense, Status};

type Answer = Result<Arc<Solved>, Error>;

/// Builds the scenario with this index, and solves it with this backend.
type Scenario<'a> = dyn Fn(usize, &dyn Solver) -> Answer + Sync + 'a;

type Reply = Result<Outcome, Refusal>;

/// Solves a scenario for each of `files`, which are their checkpoints if they have any.
pub(super) fn solve(
    network: &mut Network,
    files: &[Option<PathBuf>],
    options: &Options,
    scenario: &Scenario<'_>,
) -> Vec<Answer> {
    network.clear();
    let context = Context::new(options, Sense::Minimize);
    let answers = files.iter().map(|_| OnceLock::new()).collect();
    let batch = Batch { files, scenario, context: &context, next: AtomicUsize::new(0), answers };
    std::thread::scope(|scope| {
        let (requests, requested) = channel();
        let mut replies = Vec::new();
        for rank in 0..network.ranks().min(files.len()) {
            let (batch, requests, (reply, replied)) = (&batch, requests.clone(), channel());
            let lane = move || batch.work(&Lane { rank, requests, replies: replied });
            // If there is no thread for a lane, the others take its scenarios.
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, lane);
            replies.push(reply);
        }
        drop(requests);
        carry(network, &requested, &replies, &context.quiet(|settings| settings.time_limit = None));
    });
    let unsolved = || Err(ModelError::new("rank 0 cannot start a thread").into());
    batch.answers.into_iter().map(|answer| answer.into_inner().unwrap_or_else(unsolved)).collect()
}

/// Passes jobs out and outcomes back until every lane has ended.
fn carry(network: &mut Network, requests: &Receiver<(usize, Command)>, replies: &[Sender<Reply>], context: &Context) {
    let mut told_to_stop = false;
    loop {
        match requests.try_recv() {
            Ok((rank, start)) => {
                network.send(&[rank], start);
                told_to_stop = false;
            }
            Err(TryRecvError::Disconnected) => return,
            Err(TryRecvError::Empty) => {
                if context.stop().is_some() && !std::mem::replace(&mut told_to_stop, true) {
                    network.send(&network.busy_ranks(), Command::Stop);
                }
                if let Some((rank, Event::Done(result))) = network.next() {
                    _ = replies[rank].send(result.map(|outcome| *outcome).map_err(Into::into));
                }
            }
        }
    }
}

struct Batch<'a> {
    files: &'a [Option<PathBuf>],
    scenario: &'a Scenario<'a>,
    context: &'a Context,
    /// The first scenario that no lane has taken.
    next: AtomicUsize,
    answers: Vec<OnceLock<Answer>>,
}

impl Batch<'_> {
    fn work(&self, lane: &Lane) {
        while let index = self.next.fetch_add(1, Relaxed)
            && let Some(file) = self.files.get(index)
        {
            let attempt = || {
                let journal = Journal::open(file.clone()).map_err(|refusal| ModelError::new(refusal.reason))?;
                let asked = Limits::of(self.context.settings());
                let remote = Remote { lane, index, asked, journal: RefCell::new(journal), log: self.context };
                (self.scenario)(index, &remote)
            };
            let answer = catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| {
                Err(ModelError::new(format!("scenario {index} panicked: {}", panic_text(&*panic))).into())
            });
            _ = self.answers[index].set(answer);
        }
    }
}

/// A thread's way to its rank.
struct Lane {
    rank: usize,
    requests: Sender<(usize, Command)>,
    replies: Receiver<Reply>,
}

/// One scenario's backend: its checkpoint, or else its lane's rank.
struct Remote<'a> {
    lane: &'a Lane,
    index: usize,
    asked: Limits,
    journal: RefCell<Journal>,
    log: &'a Context,
}

impl Solver for Remote<'_> {
    fn solve(&self, problem: &Problem, context: &Context) -> Reply {
        let (Lane { rank, requests, replies }, index) = (self.lane, self.index);
        let (packed, mut journal) = (pack(problem), self.journal.borrow_mut());
        let fingerprint = Fingerprint::of(&packed);
        let mut earlier = journal.recall(fingerprint, problem)?;
        if let Some(entry) = earlier.take_if(|entry| entry.settles(&self.asked) || entry.had_its_chance(&self.asked)) {
            self.log.log(format_args!("scenario {index}: {:?} in the checkpoint", entry.outcome.status));
            return Ok(entry.outcome);
        }
        let earlier = earlier.and_then(|entry| entry.outcome.point);
        if let Some(limit) = context.stop() {
            let mut stopped = Outcome::new(limit, Method::External);
            stopped.point = earlier;
            return Ok(stopped);
        }
        let start = (0..).zip(earlier.into_iter().flatten()).collect();
        _ = requests.send((*rank, Command::Start(Task::Solve(packed, start), Limits::left(context))));
        let outcome = replies.recv().map_err(|_| Refusal::new("rank 0 has stopped carrying messages"))??;
        self.log.log(format_args!("scenario {index}: {:?} on rank {rank}", outcome.status));
        if journal.is_kept() && outcome.status != Status::Numerical && verify::outcome(problem, &outcome).is_ok() {
            journal.record(Entry { problem: fingerprint, limits: self.asked.clone(), outcome: outcome.clone() });
        }
        Ok(outcome)
    }

    fn takes(&self, construct: Construct) -> bool {
        Builtin.takes(construct)
    }
}

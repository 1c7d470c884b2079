//! Byte strings between ranks. This is the only file that calls MPI.

use std::collections::{HashMap, VecDeque};
use std::marker::PhantomData;
use std::time::{Duration, Instant};

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};
use mpi::{Rank, Tag, Threading};

use crate::error::ModelError;

/// MPI counts bytes in an `int`, so a longer message goes in pieces.
const PIECE_BYTES: usize = 1 << 30;

/// The tags of a message's last piece, and of those before it.
const LAST: Tag = 0;
const MORE: Tag = 1;

/// The shortest and longest sleep between two looks for messages. MPI's own waits would keep a core busy.
const PAUSE: (Duration, Duration) = (Duration::from_micros(20), Duration::from_millis(1));

/// A sleep lasts this part of the silence so far.
const PAUSES_PER_SILENCE: u32 = 8;

pub(super) struct Transport {
    world: SimpleCommunicator,
    /// Whole messages that have not been asked for yet, with their senders.
    arrived: VecDeque<(usize, Vec<u8>)>,
    /// The first pieces of long messages, by sender.
    begun: HashMap<usize, Vec<u8>>,
    last_activity: Instant,
    /// Ends MPI when dropped, so it stands last.
    _universe: Universe,
    /// Only the thread that started MPI may call it.
    _one_thread: PhantomData<*const ()>,
}

impl Transport {
    pub fn start() -> Result<Self, ModelError> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| ModelError::new("MPI can be started only once in a process; keep the first `Cluster`"))?;
        if threading < Threading::Funneled {
            return Err(ModelError::new("this MPI library allows no threads; orthant needs MPI_THREAD_FUNNELED"));
        }
        Ok(Self {
            world: universe.world(),
            arrived: VecDeque::new(),
            begun: HashMap::new(),
            last_activity: Instant::now(),
            _universe: universe,
            _one_thread: PhantomData,
        })
    }

    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    pub fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    /// Sends `bytes` to each of `ranks`. It goes on receiving meanwhile, so two ranks can send to each other at once.
    pub fn send(&mut self, ranks: &[usize], bytes: &[u8]) {
        self.note_activity();
        let pieces = bytes.chunks(PIECE_BYTES);
        let tags = (0..pieces.len()).rev().map(|left| if left == 0 { LAST } else { MORE });
        for (piece, tag) in pieces.zip(tags) {
            mpi::request::scope(|scope| {
                let begin =
                    |&rank: &usize| self.world.process_at_rank(rank as Rank).immediate_send_with_tag(scope, piece, tag);
                let mut pending: Vec<_> = ranks.iter().map(begin).collect();
                loop {
                    pending = pending.into_iter().filter_map(|request| request.test().err()).collect();
                    if pending.is_empty() {
                        break;
                    }
                    self.collect();
                    // A long message moves only while its sender calls MPI, so this sleep does not grow.
                    std::thread::sleep(PAUSE.0);
                }
            });
        }
    }

    /// The next message and its sender, if one has come.
    pub fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        if self.arrived.is_empty() {
            self.collect();
        }
        self.arrived.pop_front()
    }

    /// Shortens the next pauses, as one message tends to bring another.
    pub fn note_activity(&mut self) {
        self.last_activity = Instant::now();
    }

    /// How long to sleep before looking for messages again.
    pub fn pause(&self) -> Duration {
        (self.last_activity.elapsed() / PAUSES_PER_SILENCE).clamp(PAUSE.0, PAUSE.1)
    }

    fn collect(&mut self) {
        // A probe may only move a message into MPI's queue, where the next one finds it.
        let probe = |world: &SimpleCommunicator| world.any_process().immediate_matched_probe();
        while let Some(found) = probe(&self.world).or_else(|| probe(&self.world)) {
            let (mut bytes, status) = found.matched_receive_vec::<u8>();
            let sender = status.source_rank() as usize;
            if let Some(mut earlier) = self.begun.remove(&sender) {
                earlier.append(&mut bytes);
                bytes = earlier;
            }
            match status.tag() {
                LAST => self.arrived.push_back((sender, bytes)),
                _ => _ = self.begun.insert(sender, bytes),
            }
            self.note_activity();
        }
    }
}

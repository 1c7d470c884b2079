//! Rank 0's way to every station, its own included, and the other ranks' end of it.

use std::time::Duration;

use serde::de::DeserializeOwned;

use super::message::{Command, Event, decode, encode};
use super::station::Station;
use super::transport::Transport;

pub(super) struct Network {
    transport: Transport,
    own: Station,
    /// By rank, whether it has a job.
    busy: Vec<bool>,
    jobs: usize,
}

impl Network {
    pub fn new(transport: Transport) -> Self {
        Self { busy: vec![false; transport.ranks()], transport, own: Station::new(0), jobs: 0 }
    }

    pub fn ranks(&self) -> usize {
        self.busy.len()
    }

    pub fn has_jobs(&self) -> bool {
        self.jobs > 0
    }

    pub fn is_busy(&self, rank: usize) -> bool {
        self.busy[rank]
    }

    pub fn busy_ranks(&self) -> Vec<usize> {
        (0..self.ranks()).filter(|&rank| self.busy[rank]).collect()
    }

    pub fn send(&mut self, ranks: &[usize], command: Command) {
        if matches!(command, Command::Start(..)) {
            ranks.iter().for_each(|&rank| self.busy[rank] = true);
            self.jobs += ranks.len();
        }
        let remote: Vec<usize> = ranks.iter().copied().filter(|&rank| rank != 0).collect();
        if !remote.is_empty() {
            self.transport.send(&remote, &encode(&command));
        }
        if remote.len() < ranks.len() {
            self.own.obey(command);
        }
    }

    /// The next event and its rank, or `None` after a short wait.
    pub fn next(&mut self) -> Option<(usize, Event)> {
        let own = |network: &Self, wait| network.own.event(wait).map(|event| (0, event));
        let (rank, event) = own(self, Duration::ZERO)
            .or_else(|| self.transport.receive().map(|(rank, bytes)| (rank, read(&bytes))))
            .or_else(|| own(self, self.transport.pause()))?;
        if matches!(event, Event::Done(_)) {
            (self.busy[rank], self.jobs) = (false, self.jobs - 1);
            self.transport.note_activity();
        }
        Some((rank, event))
    }

    /// Ends the jobs that a panic on rank 0 has left behind.
    pub fn clear(&mut self) {
        self.send(&self.busy_ranks(), Command::Stop);
        while self.has_jobs() {
            self.next();
        }
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.clear();
        self.send(&Vec::from_iter(1..self.ranks()), Command::Exit);
    }
}

/// Works for rank 0 until it says to exit.
pub(super) fn serve(mut transport: Transport) {
    let mut station = Station::new(transport.rank());
    loop {
        while let Some((_, bytes)) = transport.receive() {
            match read(&bytes) {
                Command::Exit => return,
                command => station.obey(command),
            }
        }
        if let Some(event) = station.event(transport.pause()) {
            transport.send(&[0], &encode(&event));
        }
    }
}

/// Ranks that do not understand each other cannot even agree to stop, so this ends the job.
fn read<T: DeserializeOwned>(bytes: &[u8]) -> T {
    decode(bytes).unwrap_or_else(|refusal| {
        eprintln!("error: {refusal}");
        std::process::exit(1)
    })
}

//! What a rerun resumes from.
//!
//! A file is a header line, a checksum, and the outcomes of the problems solved for one scenario or by the searches:
//! more than one if there are several objectives or models. It is replaced whole, so a kill leaves the old or the new.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use orthant_core::io::{FileError, write_atomically};
use orthant_core::verify;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::message::{Limits, decode, encode};
use crate::solver::{Outcome, Refusal};
use crate::{Error, Problem, Status};

const HEADER: &[u8] = b"orthant checkpoint 1\n";

/// Tells one problem from another.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprint(u128);

impl Fingerprint {
    pub fn of(packed: &[u8]) -> Self {
        Self(xxh3_128(packed))
    }
}

/// The best that is known of a problem.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    pub problem: Fingerprint,
    /// What the user had asked for.
    pub limits: Limits,
    pub outcome: Outcome,
}

impl Entry {
    /// Whether it is a verdict that holds under these limits too.
    pub fn settles(&self, asked: &Limits) -> bool {
        match self.outcome.status {
            Status::Optimal => self.limits.gap <= asked.gap && self.limits.absolute_gap <= asked.absolute_gap,
            status => matches!(status, Status::Infeasible | Status::Unbounded),
        }
    }

    /// Whether it ran into a limit that would be no further off now.
    pub fn had_its_chance(&self, asked: &Limits) -> bool {
        match self.outcome.status {
            Status::TimeLimit => asked.time.is_some() && asked.time <= self.limits.time,
            Status::NodeLimit => asked.nodes <= self.limits.nodes,
            Status::IterationLimit => asked.iterations <= self.limits.iterations,
            _ => false,
        }
    }
}

/// Makes the folder, and shows that it can be written before any work depends on that.
pub(super) fn prepare(folder: &Path) -> Result<(), Error> {
    let unusable = |error| {
        let cause = format!("{}: cannot be the checkpoint folder: {error}", folder.display());
        FileError::from(std::io::Error::other(cause))
    };
    std::fs::create_dir_all(folder).map_err(unusable)?;
    Ok(write_atomically(&folder.join("format"), HEADER)?)
}

/// One file's entries. Without a file it remembers nothing.
pub(super) struct Journal {
    path: Option<PathBuf>,
    entries: Vec<Entry>,
    /// Whether the file is new, or has been found to hold this run's first problem.
    is_ours: bool,
    has_warned: bool,
}

impl Journal {
    pub fn open(path: Option<PathBuf>) -> Result<Self, Refusal> {
        let entries = path.as_deref().map_or(Ok(Vec::new()), read)?;
        Ok(Self { path, is_ours: entries.is_empty(), entries, has_warned: false })
    }

    /// Whether there is a file.
    pub fn is_kept(&self) -> bool {
        self.path.is_some()
    }

    /// What an earlier run found, checked again. A problem after the first may be new, as it can depend on how far the
    /// first was solved.
    pub fn recall(&mut self, fingerprint: Fingerprint, problem: &Problem) -> Result<Option<Entry>, Refusal> {
        let Some(path) = &self.path else { return Ok(None) };
        let entry = self.entries.iter().find(|entry| entry.problem == fingerprint);
        self.is_ours |= entry.is_some();
        if !self.is_ours {
            let cause = "belongs to another problem, or to this one in another order; delete it or use another folder";
            return Err(refusal(path, cause));
        }
        if let Some(Err(fault)) = entry.map(|entry| verify::outcome(problem, &entry.outcome)) {
            return Err(refusal(path, &format!("fails its check ({fault}); delete it")));
        }
        Ok(entry.cloned())
    }

    /// Writes `entry` in place of what was known of its problem. A failure costs the run nothing but a warning.
    pub fn record(&mut self, entry: Entry) {
        let Some(path) = &self.path else { return };
        self.entries.retain(|known| known.problem != entry.problem);
        self.entries.push(entry);
        let body = encode(&self.entries);
        if let Err(error) = write_atomically(path, &[HEADER, &xxh3_128(&body).to_le_bytes(), &body].concat())
            && !std::mem::replace(&mut self.has_warned, true)
        {
            _ = writeln!(std::io::stderr(), "warning: a checkpoint is not written: {error}");
        }
    }
}

fn read(path: &Path) -> Result<Vec<Entry>, Refusal> {
    let bytes = match std::fs::read(path) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(error) => return Err(refusal(path, &format!("cannot be read: {error}"))),
    };
    let intact = bytes.strip_prefix(HEADER).and_then(<[u8]>::split_first_chunk);
    let intact = intact.filter(|(checksum, body)| **checksum == xxh3_128(body).to_le_bytes());
    let entries = intact.and_then(|(_, body)| decode(body).ok());
    entries.ok_or_else(|| refusal(path, "is damaged, or from another release; delete it"))
}

fn refusal(path: &Path, cause: &str) -> Refusal {
    Refusal::new(format!("the checkpoint {} {cause}", path.display()))
}

//! A running solve's clock, cancellation, log and progress reports.

use std::fmt;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;

// The standard clock panics there; this one asks JavaScript.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
use web_time::Instant;

use super::options::{LogSink, Observer, stamped};
use super::{Method, Options, Settings, Status};
use crate::problem::Sense;

const OBSERVE_EVERY_MS: u64 = 100;
const LOG_EVERY_MS: u64 = 1000;

/// A handle that stops a solve from any thread. Clones trigger one another, and it stays triggered.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the solve to stop and return the best that it has.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// How far a solve has come. An observer sees the objective and bound in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The algorithm at work.
    pub method: Method,
    /// The time since the solve began.
    pub elapsed: Duration,
    /// Pivots or interior-point steps so far.
    pub iterations: u64,
    /// Nodes so far.
    pub nodes: u64,
    /// The incumbent's objective in a search, otherwise the current iterate's.
    pub objective: Option<f64>,
    /// The proven bound, if there is one.
    pub bound: Option<f64>,
}

impl Progress {
    /// A report with no nodes, objective or bound.
    pub fn new(method: Method, iterations: u64) -> Self {
        Self { method, elapsed: Duration::ZERO, iterations, nodes: 0, objective: None, bound: None }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} iterations", self.iterations)?;
        if self.nodes > 0 {
            write!(f, ", {} nodes", self.nodes)?;
        }
        if let Some(objective) = self.objective {
            write!(f, ", objective {objective:.8e}")?;
        }
        if let Some(bound) = self.bound {
            write!(f, ", bound {bound:.8e}")?;
        }
        if let (Some(objective), Some(bound)) = (self.objective, self.bound) {
            write!(f, ", gap {:.2}%", 100.0 * (objective - bound).abs() / objective.abs().max(1e-9))?;
        }
        Ok(())
    }
}

/// What a backend needs beside the problem: its settings, when to stop, and where to report.
pub struct Context {
    settings: Settings,
    start: Instant,
    cancels: Vec<Cancel>,
    observer: Option<Observer>,
    sink: Option<LogSink>,
    sense: Sense,
    next_observation_ms: AtomicU64,
    next_log_ms: AtomicU64,
}

impl Context {
    /// Starts the clock for a solve whose objective was written in `sense`.
    pub fn new(options: &Options, sense: Sense) -> Self {
        Self {
            settings: options.settings.clone(),
            start: Instant::now(),
            cancels: options.cancel.iter().cloned().collect(),
            observer: options.observer.clone(),
            sink: options.sink.clone(),
            sense,
            next_observation_ms: AtomicU64::new(0),
            next_log_ms: AtomicU64::new(0),
        }
    }

    /// A context on the same clock and cancellation, with other settings and the given sense.
    #[doc(hidden)]
    pub fn derive(&self, sense: Sense, change: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = self.settings.clone();
        change(&mut settings);
        Self {
            settings,
            start: self.start,
            cancels: self.cancels.clone(),
            observer: self.observer.clone(),
            sink: self.sink.clone(),
            sense,
            next_observation_ms: AtomicU64::new(self.next_observation_ms.load(Relaxed)),
            next_log_ms: AtomicU64::new(self.next_log_ms.load(Relaxed)),
        }
    }

    /// A context for a subproblem: the same clock and cancellation, but no log and no reports.
    #[doc(hidden)]
    pub fn quiet(&self, change: impl FnOnce(&mut Settings)) -> Self {
        let mut quiet = self.derive(self.sense, change);
        quiet.settings.log = false;
        quiet.observer = None;
        quiet
    }

    /// The same context, also stopped by `cancel`.
    #[doc(hidden)]
    pub fn or_cancelled_by(mut self, cancel: &Cancel) -> Self {
        self.cancels.push(cancel.clone());
        self
    }

    /// The same context, reporting to `observer` in place of the user's.
    #[doc(hidden)]
    pub fn observed_by(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// What the user asked for.
    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// The status to stop with, if time is up or the solve was cancelled. It reads the clock, so call it between
    /// steps rather than in an inner loop.
    pub fn stop(&self) -> Option<Status> {
        if self.cancels.iter().any(Cancel::is_cancelled) {
            return Some(Status::Interrupted);
        }
        self.settings.time_limit.is_some_and(|limit| self.elapsed() >= limit).then_some(Status::TimeLimit)
    }

    /// Writes a line to the log, if there is one.
    pub fn log(&self, line: fmt::Arguments<'_>) {
        match &self.sink {
            _ if !self.settings.log => {}
            Some(sink) => sink(self.elapsed(), line),
            // A closed log must not fail the solve.
            None => _ = writeln!(std::io::stderr(), "{}", stamped(self.elapsed(), line)),
        }
    }

    /// Offers a report in the minimised form. `progress` is called only when the observer or the log is due one.
    pub fn report(&self, progress: impl FnOnce() -> Progress) {
        if self.observer.is_none() && !self.settings.log {
            return;
        }
        let elapsed = self.elapsed();
        let now = elapsed.as_millis() as u64;
        let due =
            |next: &AtomicU64, every| next.fetch_update(Relaxed, Relaxed, |at| (now >= at).then_some(now + every));
        let observer = self.observer.as_ref().filter(|_| due(&self.next_observation_ms, OBSERVE_EVERY_MS).is_ok());
        let log = self.settings.log && due(&self.next_log_ms, LOG_EVERY_MS).is_ok();
        if observer.is_none() && !log {
            return;
        }
        let as_written = |value: Option<f64>| value.filter(|v| v.is_finite()).map(|v| self.sense.sign() * v);
        let raw = progress();
        let progress = Progress { elapsed, objective: as_written(raw.objective), bound: as_written(raw.bound), ..raw };
        if let Some(observer) = observer {
            observer(&progress);
        }
        if log {
            self.log(format_args!("{progress}"));
        }
    }
}

impl Default for Context {
    fn default() -> Self {
        Self::new(&Options::default(), Sense::Minimize)
    }
}

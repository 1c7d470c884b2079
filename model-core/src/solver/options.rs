//! What the user can ask of a solve.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Cancel, Progress};

/// An algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Choose by the problem's structure and shape. An answer never reports this.
    #[default]
    Auto,
    /// The primal simplex method.
    PrimalSimplex,
    /// The dual simplex method.
    DualSimplex,
    /// The primal–dual interior-point method.
    InteriorPoint,
    /// Branch-and-cut.
    BranchAndBound,
    /// The network flow algorithms.
    Network,
    /// A backend from outside this crate.
    External,
}

/// The values of [`Options`], as a backend reads them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// See [`Options::method`].
    pub method: Method,
    /// See [`Options::time_limit`].
    pub time_limit: Option<Duration>,
    /// See [`Options::iteration_limit`].
    pub iteration_limit: u64,
    /// See [`Options::node_limit`].
    pub node_limit: u64,
    /// See [`Options::gap`].
    pub gap: f64,
    /// See [`Options::absolute_gap`].
    pub absolute_gap: f64,
    /// See [`Options::threads`]; at least 1.
    pub threads: usize,
    /// See [`Options::seed`].
    pub seed: u64,
    /// See [`Options::presolve`].
    pub presolve: bool,
    /// See [`Options::crossover`].
    pub crossover: bool,
    /// See [`Options::log`].
    pub log: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            time_limit: None,
            iteration_limit: u64::MAX,
            node_limit: u64::MAX,
            gap: 1e-4,
            absolute_gap: 1e-6,
            threads: 1,
            seed: 0,
            presolve: true,
            crossover: true,
            log: false,
        }
    }
}

pub(super) type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Takes a line of the log, and the time since the solve began.
pub(super) type LogSink = Arc<dyn Fn(Duration, fmt::Arguments<'_>) + Send + Sync>;

/// A line of the log with its time in front.
pub(super) fn stamped(elapsed: Duration, line: fmt::Arguments<'_>) -> String {
    format!("{:8.3}s  {line}", elapsed.as_secs_f64())
}

/// Limits and choices for a solve.
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) settings: Settings,
    pub(super) cancel: Option<Cancel>,
    pub(super) observer: Option<Observer>,
    pub(super) sink: Option<LogSink>,
}

impl Options {
    /// Forces an algorithm. The default is [`Method::Auto`].
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Stops after this much wall-clock time.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Stops a continuous solve after this many pivots or interior-point steps.
    pub fn iteration_limit(mut self, limit: u64) -> Self {
        self.settings.iteration_limit = limit;
        self
    }

    /// Stops a search after this many nodes.
    pub fn node_limit(mut self, limit: u64) -> Self {
        self.settings.node_limit = limit;
        self
    }

    /// Ends a search once the bound is within this share of the objective. The default is `1e-4`; a negative or NaN
    /// gap counts as 0.
    pub fn gap(mut self, gap: f64) -> Self {
        self.settings.gap = gap.max(0.0);
        self
    }

    /// Ends a search once the bound is within this distance of the objective. The default is `1e-6`; a negative or
    /// NaN gap counts as 0.
    pub fn absolute_gap(mut self, gap: f64) -> Self {
        self.settings.absolute_gap = gap.max(0.0);
        self
    }

    /// Uses up to this many threads; 0 means one for each core. The default is 1, and WebAssembly always uses one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = match threads {
            _ if cfg!(target_family = "wasm") => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            _ => threads,
        };
        self
    }

    /// Seeds every random choice. The same seed and thread count give the same answer, unless a time limit
    /// intervenes or two methods race on a large linear program.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Whether to shrink the problem before solving it. On by default.
    pub fn presolve(mut self, presolve: bool) -> Self {
        self.settings.presolve = presolve;
        self
    }

    /// Whether the interior-point method goes on to an optimal basis. On by default.
    pub fn crossover(mut self, crossover: bool) -> Self {
        self.settings.crossover = crossover;
        self
    }

    /// Whether to write a log. Off by default. It goes to standard error, unless [`on_log`](Self::on_log) says
    /// otherwise.
    pub fn log(mut self, log: bool) -> Self {
        self.settings.log = log;
        self
    }

    /// Turns the log on, and passes each line, without its line end, to `sink` in place of standard error.
    pub fn on_log(mut self, sink: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.sink = Some(Arc::new(move |elapsed, line| sink(&stamped(elapsed, line))));
        self.log(true)
    }

    /// Turns the log on, and sends it through the `log` crate at `level`, with the target `orthant`, in place of
    /// standard error. It needs the cargo feature `log`.
    #[cfg(feature = "log")]
    pub fn log_at(mut self, level: log::Level) -> Self {
        self.sink = Some(Arc::new(move |_, line| log::log!(target: "orthant", level, "{line}")));
        self.log(true)
    }

    /// Stops the solve when `cancel` is triggered, from any thread.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.cancel = Some(cancel.clone());
        self
    }

    /// Calls `observer` as the solve advances, at most ten times a second.
    pub fn on_progress(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("settings", &self.settings).finish_non_exhaustive()
    }
}

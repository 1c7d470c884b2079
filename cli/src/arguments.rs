//! The commands, their flags and their help.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;
use orthant::io::Format;
use orthant::{Method, Options};

const EXAMPLES: &str = "\
Examples:
  orthant solve plan.mps
  orthant solve plan.lp.gz --time-limit 60 --solution plan.sol
  orthant convert plan.mps plan.lp
  orthant explain plan.mps
  orthant stats plan.mps";

const SOLVE_EXAMPLES: &str = "\
Examples:
  orthant solve plan.mps
  orthant solve plan.lp --gap 0.01 --threads 0 --solution plan.csv
  orthant solve plan.mps --time-limit 60 --start plan.sol --solution plan.sol
  cat roads.min | orthant solve - --json
  mpirun -n 4 orthant solve plan.mps --cluster --checkpoint plan.saved

Ctrl-C stops the solve and reports the best answer so far; a second one quits at once.

Exit status:
  0  optimal, infeasible, unbounded, or stopped by a limit or Ctrl-C
  1  a file cannot be read or written, the problem is refused, or no answer passed its check
  2  wrong usage";

const CONVERT_EXAMPLES: &str = "\
Examples:
  orthant convert plan.lp plan.mps.gz
  orthant convert plan.lp plan.mps --format fixed-mps
  orthant convert roads.min - --format lp";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  orthant completions bash > ~/.local/share/bash-completion/completions/orthant
  orthant completions zsh > ~/.zfunc/_orthant
  orthant completions fish > ~/.config/fish/completions/orthant.fish";

/// Solve linear, integer, quadratic, conic and network problems in MPS, QPS, CPLEX LP, CBF and DIMACS files
#[derive(Parser)]
#[command(name = "orthant", version, after_help = EXAMPLES)]
pub enum Command {
    /// Solve a problem
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Solve),
    /// Write a problem in another format
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert(Convert),
    /// Find constraints and bounds of an infeasible problem that cannot all hold
    #[command(after_help = "Example:\n  orthant explain plan.mps --time-limit 60")]
    Explain(Explain),
    /// Count a problem's rows, columns and entries, and show the range of its numbers
    #[command(after_help = "Example:\n  orthant stats plan.mps.gz")]
    Stats {
        /// The problem, plain or gzipped; - is standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// Print a script that completes these commands in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Args)]
pub struct Solve {
    /// The problem, plain or gzipped; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The algorithm
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// Stop after this long, not counting the reading of the file
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop a search after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// End a search once the bound is within this share of the objective [default: 1e-4]
    #[arg(long, value_name = "G", value_parser = not_negative, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Use up to this many threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: u16,
    /// Seed every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Solve the problem as it stands, without shrinking it first
    #[arg(long)]
    no_presolve: bool,
    /// Solve the continuous relaxation: no integrality, indicators, sets or semicontinuity
    #[arg(long)]
    pub relax: bool,
    /// Start a search from the values in this .sol file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub start: Option<PathBuf>,
    /// Write the answer to this .sol, .csv or .json file; may be repeated
    #[arg(long, value_name = "FILE", value_parser = solution_path, value_hint = ValueHint::FilePath)]
    pub solution: Vec<PathBuf>,
    /// Print one JSON object in place of the report
    #[arg(long)]
    pub json: bool,
    /// Write the solver's log to standard error
    #[arg(long)]
    pub log: bool,
    /// Search on all ranks of the MPI job that started this command
    #[arg(long)]
    pub cluster: bool,
    /// Keep the best solution in this folder as it improves, and resume from it
    #[arg(long, value_name = "FOLDER", requires = "cluster", value_hint = ValueHint::DirPath)]
    pub checkpoint: Option<PathBuf>,
}

#[derive(Args)]
pub struct Explain {
    /// The problem, plain or gzipped; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Stop after this long with the smallest conflict so far
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Give up each search after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
}

#[derive(Args)]
pub struct Convert {
    /// The problem, plain or gzipped; - is standard input
    #[arg(value_name = "IN", value_hint = ValueHint::FilePath)]
    pub input: PathBuf,
    /// The file to write: .mps, .qps, .lp or .cbf, gzipped if .gz follows; - is standard output
    #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
    /// The format to write, whatever the extension
    #[arg(long, value_enum)]
    pub format: Option<FormatName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    Auto,
    Primal,
    Dual,
    Ipm,
    Network,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Mps,
    FixedMps,
    Lp,
    Cbf,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Mps => Self::Mps,
            FormatName::FixedMps => Self::FixedMps,
            FormatName::Lp => Self::Lp,
            FormatName::Cbf => Self::Cbf,
        }
    }
}

impl Solve {
    pub fn options(&self) -> Options {
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Primal => Method::PrimalSimplex,
            MethodName::Dual => Method::DualSimplex,
            MethodName::Ipm => Method::InteriorPoint,
            MethodName::Network => Method::Network,
        };
        let mut options =
            limited(self.time_limit, self.node_limit).method(method).threads(self.threads.into()).seed(self.seed);
        if let Some(gap) = self.gap {
            options = options.gap(gap);
        }
        options.presolve(!self.no_presolve).log(self.log)
    }
}

impl Explain {
    pub fn options(&self) -> Options {
        limited(self.time_limit, self.node_limit)
    }
}

fn limited(seconds: Option<f64>, nodes: Option<u64>) -> Options {
    let mut options = Options::default();
    // A time too long for a `Duration` is no limit.
    if let Some(limit) = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
        options = options.time_limit(limit);
    }
    if let Some(limit) = nodes {
        options = options.node_limit(limit);
    }
    options
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&value| value >= 0.0).ok_or("expected a number that is 0 or more, such as 0.5")
}

/// Checks the name before the solve, so that a slip does not cost its answer.
fn solution_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if !has_extension(&path, &["sol", "csv", "json"]) {
        return Err("the name must end in .sol, .csv or .json, with or without .gz");
    }
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err("its folder does not exist");
    }
    Ok(path)
}

/// Whether `path` ends in one of `extensions`, in any letter case and before any `.gz`.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let extension = Path::new(name.strip_suffix(".gz").unwrap_or(&name)).extension();
    extensions.iter().any(|known| extension.is_some_and(|extension| extension == *known))
}

/// Ends the program as clap does for a mistake that it finds itself.
pub fn wrong_usage(subcommand: &str, message: &str) -> ! {
    let mut command = Command::command();
    command.build();
    let mut usage = command.find_subcommand(subcommand).unwrap_or(&command).clone();
    usage.error(ErrorKind::InvalidValue, message).exit()
}

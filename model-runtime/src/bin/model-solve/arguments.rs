use clap::{Parser, ValueEnum};
use model_runtime::{Method, Options};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// Solves the optimisation model in a file.
#[derive(Debug, Parser)]
#[command(name = "model-solve", version)]
#[command(
    after_help = "Exit status: 0 for an answer, infeasible and unbounded included; 1 if stopped; 2 for bad input."
)]
pub struct Arguments {
    /// An .mps, .qps or .nl file, plain or gzipped
    pub file: PathBuf,

    /// The algorithm
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,

    /// Stop solving after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,

    /// The most threads to use
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,

    /// Also print each column's value and each row's dual
    #[arg(long)]
    pub solution: bool,

    /// Print a line for each iteration to standard error
    #[arg(long)]
    log: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum MethodName {
    /// Choose from the problem
    Auto,
    /// Interior point
    Ipm,
    /// Dual simplex
    Simplex,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("give a number of seconds, 0 or more"),
    }
}

impl Arguments {
    pub fn options(&self) -> Options {
        let mut options = Options::new().threads(self.threads.get()).method(match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Ipm => Method::Ipm,
            MethodName::Simplex => Method::Simplex,
        });
        if let Some(limit) = self.time_limit.filter(|&limit| limit < Duration::MAX) {
            options = options.time_limit(limit);
        }
        if self.log { options.log_to_stderr() } else { options }
    }
}

//! The solvers, and the independent check of what they return.

mod auxiliary;
mod ipm;
mod judge;
mod kkt;
mod monitor;
mod options;
mod outcome;
mod presolve;
mod progress;
mod search;
#[cfg(test)]
mod tests;
mod vector;
mod verify;

pub use options::{Method, Options};
pub(crate) use outcome::{Answer, Infeasibility, Outcome, Report, Unboundedness};
pub use outcome::{Status, StopReason};
pub use progress::Progress;

use crate::problem::Problem;
use search::Search;

/// Solves `problem`. Every point and certificate in the report has passed `verify` on `problem` itself.
pub(crate) fn solve(problem: &Problem, options: &Options) -> Report {
    match verify::empty_bounds(problem) {
        Some(proof) => Report { outcome: Outcome::Infeasible(proof), iterations: 0 },
        None => match options.method {
            Method::Auto | Method::Ipm => Search::new(problem, options).run(),
        },
    }
}

//! The solvers, and the independent check of what they return.

mod options;
mod outcome;
mod progress;

pub use options::{Method, Options};
pub(crate) use outcome::{Answer, Infeasibility, Outcome, Report, Unboundedness};
pub use outcome::{Status, StopReason};
pub use progress::Progress;

use crate::problem::Problem;

/// Solves `problem`. Every point and certificate in the report has passed `verify` on `problem` itself.
pub(crate) fn solve(_problem: &Problem, _options: &Options) -> Report {
    Report { outcome: Outcome::Stopped(StopReason::Numerical), iterations: 0 }
}

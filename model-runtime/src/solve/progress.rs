//! What the progress callback sees.

use std::time::Duration;

/// The state of a solve before an iteration.
///
/// The figures describe the problem that the method is working on, which may be a presolved one or an auxiliary one
/// that decides feasibility. None of them has been checked.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let options = model_runtime::Options::new().on_progress(|progress| {
///     println!("{}: gap {:.1e} after {:?}", progress.iteration(), progress.gap(), progress.elapsed());
///     ControlFlow::Continue(())
/// });
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(super) iteration: usize,
    pub(super) elapsed: Duration,
    pub(super) primal_residual: f64,
    pub(super) dual_residual: f64,
    pub(super) gap: f64,
}

impl Progress {
    /// The number of iterations done so far.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The largest relative violation of a row or bound.
    pub fn primal_residual(&self) -> f64 {
        self.primal_residual
    }

    /// The largest relative violation of dual feasibility.
    pub fn dual_residual(&self) -> f64 {
        self.dual_residual
    }

    /// The relative distance between the primal and dual objectives.
    pub fn gap(&self) -> f64 {
        self.gap
    }
}

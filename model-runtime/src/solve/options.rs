//! Settings for one solve.

use super::progress::Progress;
use crate::problem::Sense;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fmt, io};

/// The algorithm that solves a continuous problem.
///
/// ```
/// use model_runtime::{Method, Options};
/// let options = Options::new().method(Method::Ipm);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Chooses by the shape of the problem, and runs the other method if the first one fails.
    #[default]
    Auto,
    /// The primal-dual interior-point method.
    Ipm,
    /// The dual simplex method, for linear programs.
    Simplex,
}

/// Something of the user's that every clone of the options shares.
pub(super) struct Shared<T: ?Sized>(pub Arc<T>);

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

type Callback = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

macro_rules! with_defaults {
    ($(#[$doc:meta])* pub struct $name:ident { $($field:ident: $kind:ty = $default:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct $name {
            $(pub(super) $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}

with_defaults! {
    /// Settings for one solve. A value out of range is reported by the solve that receives it.
    ///
    /// ```
    /// use model_runtime::Options;
    /// use std::time::Duration;
    ///
    /// let base = Options::new().time_limit(Duration::from_secs(60)).threads(2);
    /// let rough = base.clone().optimality_tolerance(1e-4).iteration_limit(50).presolve(false);
    /// ```
    pub struct Options {
        feasibility_tolerance: f64 = 1e-7,
        optimality_tolerance: f64 = 1e-7,
        time_limit: Option<Duration> = None,
        iteration_limit: Option<usize> = None,
        node_limit: Option<usize> = None,
        gap: f64 = 1e-4,
        vertex: bool = true,
        sense: Sense = Sense::Minimize,
        threads: usize = 1,
        method: Method = Method::Auto,
        presolve: bool = true,
        log: Option<Shared<Mutex<dyn Write + Send>>> = None,
        on_progress: Option<Shared<Callback>> = None,
    }
}

impl Options {
    /// The default settings: quiet, on one thread and without limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The relative amount by which a solution may violate a row. Between 0 and 1; the default is `1e-7`.
    pub fn feasibility_tolerance(self, tolerance: f64) -> Self {
        Self { feasibility_tolerance: tolerance, ..self }
    }

    /// The relative duality gap and dual violation that an optimum may have. Between 0 and 1; the default is `1e-7`.
    pub fn optimality_tolerance(self, tolerance: f64) -> Self {
        Self { optimality_tolerance: tolerance, ..self }
    }

    /// Stops after this much wall-clock time. The clock is read between iterations.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops after this many iterations, counted over all the phases of a solve.
    pub fn iteration_limit(self, limit: usize) -> Self {
        Self { iteration_limit: Some(limit), ..self }
    }

    /// Stops an integer solve after this many nodes of its search tree.
    pub fn node_limit(self, limit: usize) -> Self {
        Self { node_limit: Some(limit), ..self }
    }

    /// The relative gap within which an integer solution counts as optimal. At least 0; the default is `1e-4`.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Whether a linear program's answer is a vertex; the default is `true`. Without it, the interior-point method
    /// skips its crossover.
    pub fn vertex(self, enabled: bool) -> Self {
        Self { vertex: enabled, ..self }
    }

    /// The most threads that a factorisation uses; the default is 1. Small problems always use one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The algorithm; the default is [`Method::Auto`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Whether the problem is simplified before it is solved; the default is `true`.
    pub fn presolve(self, enabled: bool) -> Self {
        Self { presolve: enabled, ..self }
    }

    /// Writes a line for each iteration to standard error.
    pub fn log_to_stderr(self) -> Self {
        self.log_to(io::stderr())
    }

    /// Writes a line for each iteration to `writer`. A failed write does not stop the solve.
    ///
    /// ```no_run
    /// let options = model_runtime::Options::new().log_to(std::fs::File::create("solve.log")?);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn log_to(self, writer: impl Write + Send + 'static) -> Self {
        Self { log: Some(Shared(Arc::new(Mutex::new(writer)))), ..self }
    }

    /// Calls `callback` before each iteration. Returning [`ControlFlow::Break`] cancels the solve.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// static CANCEL: AtomicBool = AtomicBool::new(false);
    /// let options = model_runtime::Options::new().on_progress(|_| {
    ///     if CANCEL.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    /// });
    /// ```
    pub fn on_progress(self, callback: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Shared(Arc::new(callback))), ..self }
    }

    /// Solvers minimise. With this, the log and the callback of an integer solve show the objective as it was written.
    pub(crate) fn shown_in(&self, sense: Sense) -> Self {
        Self { sense, ..self.clone() }
    }

    pub(crate) fn feasibility(&self) -> f64 {
        self.feasibility_tolerance
    }

    pub(crate) fn num_threads(&self) -> usize {
        self.threads
    }

    /// Names the first setting that is out of range.
    pub(crate) fn check(&self) -> Result<(), String> {
        let tolerances = [
            ("feasibility_tolerance", self.feasibility_tolerance),
            ("optimality_tolerance", self.optimality_tolerance),
        ];
        for (name, value) in tolerances {
            if !(value > 0.0 && value < 1.0) {
                return Err(format!("`{name}` is {value}; give a number above 0 and below 1, such as 1e-7"));
            }
        }
        if !(self.gap >= 0.0 && self.gap.is_finite()) {
            return Err(format!("`gap` is {}; give a number that is 0 or more, such as 1e-4", self.gap));
        }
        if self.threads == 0 {
            return Err("`threads` is 0; give 1 or more".to_owned());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_value_is_named() {
        assert_eq!(Options::new().check(), Ok(()));
        for bad in [f64::NAN, 0.0, -1e-6, 1.0, f64::INFINITY] {
            assert!(Options::new().feasibility_tolerance(bad).check().unwrap_err().contains("feasibility_tolerance"));
            assert!(Options::new().optimality_tolerance(bad).check().unwrap_err().contains("optimality_tolerance"));
        }
        assert!(Options::new().threads(0).check().unwrap_err().contains("threads"));
    }

    const _: fn() = || {
        fn shareable<T: Clone + Send + Sync + fmt::Debug>() {}
        shareable::<Options>();
    };
}

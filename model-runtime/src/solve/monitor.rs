//! Limits, the log and the progress callback, over all the phases of a solve.

use super::ipm::Measures;
use super::{Options, Progress, StopReason};
use crate::problem::Problem;
use std::fmt;
use std::sync::PoisonError;
use std::time::Instant;

pub(super) struct Monitor<'a> {
    options: &'a Options,
    started: Instant,
    iterations: usize,
}

impl<'a> Monitor<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, started: Instant::now(), iterations: 0 }
    }

    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The options for a solve within this one, with what is left of the limits.
    pub fn remaining(&self) -> Options {
        Options {
            time_limit: self.options.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed())),
            iteration_limit: self.options.iteration_limit.map(|limit| limit.saturating_sub(self.iterations)),
            ..self.options.clone()
        }
    }

    pub fn check_time(&self) -> Result<(), StopReason> {
        let late = self.options.time_limit.is_some_and(|limit| self.started.elapsed() >= limit);
        if late { Err(StopReason::TimeLimit) } else { Ok(()) }
    }

    /// Counts an iteration, unless a limit or the callback forbids it.
    pub fn begin_iteration(&mut self, measures: &Measures) -> Result<(), StopReason> {
        if let Some(callback) = &self.options.on_progress {
            let progress = Progress {
                iteration: self.iterations,
                elapsed: self.started.elapsed(),
                primal_residual: measures.primal,
                dual_residual: measures.dual,
                gap: measures.gap,
            };
            if callback.0(&progress).is_break() {
                return Err(StopReason::Cancelled);
            }
        }
        self.check_time()?;
        if self.options.iteration_limit.is_some_and(|limit| self.iterations >= limit) {
            return Err(StopReason::IterationLimit);
        }
        self.iterations += 1;
        Ok(())
    }

    pub fn log(&self, line: fmt::Arguments) {
        if let Some(log) = &self.options.log {
            let mut writer = log.0.lock().unwrap_or_else(PoisonError::into_inner);
            // The answer matters more than its log.
            let _ = writeln!(writer, "{line}").and_then(|()| writer.flush());
        }
    }

    pub fn log_heading(&self, purpose: &str, problem: &Problem) {
        let (rows, columns, entries) = (problem.num_rows(), problem.num_cols(), problem.rows.num_entries());
        self.log(format_args!("{purpose}: {rows} rows, {columns} columns, {entries} nonzeros"));
        self.log(format_args!(" iter         objective    dual objective    primal      dual       gap   seconds"));
    }

    pub fn log_iterate(&self, measures: &Measures, offset: f64) {
        if self.options.log.is_some() {
            let Measures { primal, dual, gap, .. } = measures;
            self.log(format_args!(
                "{:5} {:17.9e} {:17.9e} {primal:9.1e} {dual:9.1e} {gap:9.1e} {:9.3}",
                self.iterations,
                measures.primal_objective + offset,
                measures.dual_objective + offset,
                self.started.elapsed().as_secs_f64(),
            ));
        }
    }
}

//! The order in which runs are tried until one settles the problem.

use super::ipm::{Ipm, Scaling, Strategy};
use super::judge::Judge;
use super::kkt::Formulation;
use super::monitor::Monitor;
use super::presolve::{Presolved, presolve};
use super::verify::Tolerances;
use super::{Options, Report, StopReason, auxiliary};
use crate::problem::Problem;

/// The first suits nearly every problem. The others fail in different ways from it.
const STRATEGIES: [Strategy; 3] = [
    Strategy {
        formulation: Formulation::Cheapest,
        scaling: Scaling::Geometric,
        dual_regularization: 1e-12,
        clearance: 1e-2,
        most_centring: 0.15,
    },
    Strategy {
        formulation: Formulation::Augmented,
        scaling: Scaling::Geometric,
        dual_regularization: 1e-9,
        clearance: 1e3,
        most_centring: 0.9,
    },
    Strategy {
        formulation: Formulation::Cheapest,
        scaling: Scaling::Largest,
        dual_regularization: 1e-15,
        clearance: 1e1,
        most_centring: 0.5,
    },
];

pub(super) struct Search<'a> {
    original: &'a Problem,
    options: &'a Options,
    monitor: Monitor<'a>,
    judge: Judge<'a>,
}

impl<'a> Search<'a> {
    pub fn new(original: &'a Problem, options: &'a Options) -> Self {
        let tolerances =
            Tolerances { feasibility: options.feasibility_tolerance, optimality: options.optimality_tolerance };
        Self { original, options, monitor: Monitor::new(options), judge: Judge::new(original, tolerances) }
    }

    pub fn run(mut self) -> Report {
        let reason = self.settle().err().unwrap_or(StopReason::Numerical);
        Report { outcome: self.judge.verdict(reason), iterations: self.monitor.iterations() }
    }

    fn settle(&mut self) -> Result<(), StopReason> {
        if self.options.presolve {
            self.attempt_presolved()?;
        }
        STRATEGIES.into_iter().try_for_each(|strategy| self.attempt(self.original, strategy))
    }

    fn attempt_presolved(&mut self) -> Result<(), StopReason> {
        match presolve(self.original, &|| self.monitor.check_time().is_err()) {
            Presolved::Infeasible { multipliers } => _ = self.judge.offer_farkas(multipliers),
            Presolved::DualInfeasible { direction } => _ = self.judge.offer_ray(direction),
            Presolved::Reduced { problem, postsolve } => {
                self.judge.postsolve = Some(postsolve);
                self.attempt(&problem, STRATEGIES[0])?;
                self.judge.postsolve = None;
            }
        }
        Ok(())
    }

    /// Runs on `problem`, and then on the auxiliary problems whose answers are still wanted.
    fn attempt(&mut self, problem: &Problem, strategy: Strategy) -> Result<(), StopReason> {
        if !self.judge.is_settled() && !self.judge.has_ray() {
            self.run_phase(Phase::Main, problem, strategy)?;
        }
        if !self.judge.is_settled() && !self.judge.has_point() {
            self.run_phase(
                Phase::Violation { num_cols: problem.num_cols() },
                &auxiliary::least_violation(problem),
                strategy,
            )?;
        }
        if !self.judge.is_settled() && !self.judge.has_ray() && !self.judge.has_bound() {
            self.run_phase(Phase::Rays, &auxiliary::steepest_ray(problem), strategy)?;
        }
        Ok(())
    }

    /// A numerical failure ends the run only. Any other reason to stop ends the search.
    fn run_phase(&mut self, phase: Phase, problem: &Problem, strategy: Strategy) -> Result<(), StopReason> {
        let Self { monitor, judge, options, .. } = self;
        monitor.check_time()?;
        monitor.log_heading(phase.purpose(), problem);
        let ending = Ipm::new(problem, strategy, options.threads).and_then(|mut ipm| match phase {
            Phase::Main => ipm.run(monitor, |ipm| judge.watch_main(ipm)).inspect_err(|_| judge.salvage(&ipm)),
            Phase::Violation { num_cols } => ipm.run(monitor, |ipm| judge.watch_violation(ipm, num_cols)),
            Phase::Rays => ipm.run(monitor, |ipm| judge.watch_rays(ipm)),
        });
        if ending == Err(StopReason::Numerical) { Ok(()) } else { ending }
    }
}

#[derive(Clone, Copy)]
enum Phase {
    Main,
    Violation { num_cols: usize },
    Rays,
}

impl Phase {
    fn purpose(self) -> &'static str {
        match self {
            Self::Main => "optimising",
            Self::Violation { .. } => "deciding feasibility",
            Self::Rays => "looking for a ray",
        }
    }
}

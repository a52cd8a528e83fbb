//! The order in which runs are tried until one settles the problem.

use super::ipm::{Ipm, Scaling, Strategy};
use super::judge::Judge;
use super::kkt::Formulation;
use super::monitor::Monitor;
use super::presolve::{Presolved, presolve, presolve_quadratic};
use super::verify::Tolerances;
use super::{Options, Report, StopReason, auxiliary};
use crate::problem::{Problem, Symmetric};

/// The first suits nearly every problem. The others fail in different ways from it.
const STRATEGIES: [Strategy; 3] = [
    Strategy {
        formulation: Formulation::Cheapest,
        scaling: Scaling::Geometric,
        dual_regularization: 1e-12,
        clearance: 1e-2,
        most_centring: 0.15,
        equal_steps: false,
    },
    Strategy {
        formulation: Formulation::Augmented,
        scaling: Scaling::Geometric,
        dual_regularization: 1e-9,
        clearance: 1e3,
        most_centring: 0.9,
        equal_steps: true,
    },
    Strategy {
        formulation: Formulation::Cheapest,
        scaling: Scaling::Largest,
        dual_regularization: 1e-15,
        clearance: 1e1,
        most_centring: 0.5,
        equal_steps: true,
    },
];

pub(super) struct Search<'a> {
    original: &'a Problem,
    hessian: Option<&'a Symmetric>,
    options: &'a Options,
    monitor: Monitor<'a>,
    judge: Judge<'a>,
}

impl<'a> Search<'a> {
    pub fn new(original: &'a Problem, options: &'a Options) -> Self {
        let tolerances =
            Tolerances { feasibility: options.feasibility_tolerance, optimality: options.optimality_tolerance };
        Self {
            original,
            hessian: None,
            options,
            monitor: Monitor::new(options),
            judge: Judge::new(original, tolerances),
        }
    }

    /// Adds the convex term `x · hessian x / 2` to the objective.
    pub fn with_hessian(self, hessian: &'a Symmetric) -> Self {
        Self { hessian: Some(hessian), judge: self.judge.with_hessian(hessian), ..self }
    }

    pub fn run(mut self) -> Report {
        let reason = self.settle().err().unwrap_or(StopReason::Numerical);
        Report { outcome: self.judge.verdict(reason), iterations: self.monitor.iterations() }
    }

    fn settle(&mut self) -> Result<(), StopReason> {
        if self.options.presolve {
            self.attempt_presolved()?;
        }
        STRATEGIES.into_iter().try_for_each(|strategy| self.attempt(self.original, self.hessian, strategy))
    }

    fn attempt_presolved(&mut self) -> Result<(), StopReason> {
        let interrupted = || self.monitor.check_time().is_err();
        let (presolved, hessian) = match self.hessian {
            Some(hessian) => {
                let (presolved, reduced) = presolve_quadratic(self.original, hessian, &interrupted);
                (presolved, Some(reduced))
            }
            None => (presolve(self.original, &interrupted), None),
        };
        match presolved {
            Presolved::Infeasible { multipliers } => _ = self.judge.offer_farkas(multipliers),
            Presolved::DualInfeasible { direction } => _ = self.judge.offer_ray(direction),
            Presolved::Reduced { problem, postsolve } => {
                self.judge.postsolve = Some(postsolve);
                self.attempt(&problem, hessian.as_ref(), STRATEGIES[0])?;
                self.judge.postsolve = None;
            }
        }
        Ok(())
    }

    /// Runs on `problem`, and then on the auxiliary problems whose answers are still wanted.
    fn attempt(
        &mut self,
        problem: &Problem,
        hessian: Option<&Symmetric>,
        strategy: Strategy,
    ) -> Result<(), StopReason> {
        if !self.judge.is_settled() && !self.judge.has_ray() {
            self.run_phase(Phase::Main { hessian }, problem, strategy)?;
        }
        if !self.judge.is_settled() && !self.judge.has_point() {
            self.run_phase(
                Phase::Violation { num_cols: problem.num_cols() },
                &auxiliary::least_violation(problem),
                strategy,
            )?;
        }
        if !self.judge.is_settled() && !self.judge.has_ray() && !self.judge.has_bound() {
            self.run_phase(Phase::Rays, &auxiliary::steepest_ray(problem, hessian), strategy)?;
        }
        Ok(())
    }

    /// A numerical failure ends the run only. Any other reason to stop ends the search.
    fn run_phase(&mut self, phase: Phase, problem: &Problem, strategy: Strategy) -> Result<(), StopReason> {
        let Self { monitor, judge, options, .. } = self;
        monitor.check_time()?;
        monitor.log_heading(phase.purpose(), problem);
        let hessian = if let Phase::Main { hessian } = phase { hessian } else { None };
        let ending = Ipm::new(problem, hessian, strategy, options.threads).and_then(|mut ipm| match phase {
            Phase::Main { .. } => ipm
                .run(monitor, |ipm| judge.watch_main(ipm))
                .inspect_err(|_| judge.salvage(&ipm))
                .map(|()| judge.polish(&mut ipm)),
            Phase::Violation { num_cols } => ipm.run(monitor, |ipm| judge.watch_violation(ipm, num_cols)),
            Phase::Rays => ipm.run(monitor, |ipm| judge.watch_rays(ipm)),
        });
        if ending == Err(StopReason::Numerical) { Ok(()) } else { ending }
    }
}

#[derive(Clone, Copy)]
enum Phase<'a> {
    Main { hessian: Option<&'a Symmetric> },
    Violation { num_cols: usize },
    Rays,
}

impl Phase<'_> {
    fn purpose(self) -> &'static str {
        match self {
            Self::Main { .. } => "optimising",
            Self::Violation { .. } => "deciding feasibility",
            Self::Rays => "looking for a ray",
        }
    }
}

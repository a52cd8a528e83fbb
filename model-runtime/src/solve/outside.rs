//! Decides what to believe of another solver's result.

use super::judge::Judge;
use super::monitor::Monitor;
use super::outcome::TreeSummary;
use super::pivoting::{Pivoting, Role};
use super::verify;
use super::{Answer, Options, Outcome, Report, StopReason, Unboundedness, solve, solve_integer};
use crate::problem::{Bounds, Problem};

/// Some solvers hold integers in 32 bits, so a value this large may stand at a bound that the problem does not have.
const LARGEST_TRUSTED_INTEGER: f64 = i32::MAX as f64;

/// Solvers let rows be violated by this much, so their objective may beat that of a point that passes the check.
const USUAL_ACCURACY: f64 = 1e-6;

/// What another solver says. Nothing in it has been checked.
pub(crate) enum Claim {
    /// `duals` are zero where the solver has none.
    Point {
        values: Vec<f64>,
        duals: Vec<f64>,
        quality: Quality,
    },
    /// The problem is infeasible or unbounded. Solvers confuse the two.
    NoOptimum,
    Stopped(StopReason),
}

#[derive(Clone, Copy)]
pub(crate) enum Quality {
    WithinGap(f64),
    Stopped(StopReason),
}

/// Keeps what passes the check, and finds the evidence that `claim` lacks.
pub(crate) fn confirm(problem: &Problem, integer: &[bool], claim: Claim, options: &Options) -> Report {
    let (mut monitor, is_integer) = (Monitor::new(options), integer.contains(&true));
    let outcome = match claim {
        Claim::NoOptimum if is_integer => {
            return solve_integer(problem, None, integer, &vec![None; integer.len()], options);
        }
        Claim::NoOptimum => return solve(problem, options),
        Claim::Stopped(reason) => Outcome::Stopped(reason),
        Claim::Point { values, quality, .. } if is_integer => {
            confirm_integer(problem, integer, values, quality, options, &mut monitor)
        }
        Claim::Point { values, duals, quality } => {
            confirm_linear(problem, values, duals, quality, options, &mut monitor)
        }
    };
    Report { outcome, iterations: monitor.iterations() }
}

/// Pivots from the point supply the duals that prove it optimal, or the ray that shows it is not.
fn confirm_linear<'a>(
    problem: &'a Problem,
    values: Vec<f64>,
    duals: Vec<f64>,
    quality: Quality,
    options: &'a Options,
    monitor: &mut Monitor<'a>,
) -> Outcome {
    let mut judge = Judge::new(problem, options.tolerances());
    judge.offer_point(values.clone(), duals.clone());
    if let Quality::Stopped(reason) = quality {
        return judge.verdict(reason);
    }
    let is_finite = values.iter().chain(&duals).all(|number| number.is_finite());
    let wants_pivots = is_finite && (options.vertex || !judge.is_settled());
    let mut pivoting = Pivoting { original: problem, role: Role::LastResort, options, monitor, judge: &mut judge };
    let ending = if wants_pivots { pivoting.cross_over(&values, &duals) } else { Ok(()) };
    let reason = ending.and_then(|()| pivoting.solve_cold()).err();
    judge.verdict(reason.unwrap_or(StopReason::Backend))
}

/// A search has no short certificate, so the other solver's word is taken for its bound, and for nothing else.
fn confirm_integer(
    problem: &Problem,
    integer: &[bool],
    values: Vec<f64>,
    quality: Quality,
    options: &Options,
    monitor: &mut Monitor,
) -> Outcome {
    let claimed = problem.offset + super::vector::dot(&problem.cost, &values);
    let Some(answer) = rounded(problem, integer, values, options, monitor) else {
        return Outcome::Stopped(if let Quality::Stopped(reason) = quality { reason } else { StopReason::Backend });
    };
    let relaxed_bound = match monitor.absorb(solve(problem, &monitor.nested())) {
        Ok(Outcome::Unbounded(Unboundedness { ray, .. })) => {
            return Outcome::Unbounded(Unboundedness { point: answer.values, ray });
        }
        Ok(Outcome::Solved(relaxed)) => relaxed.objective,
        _ => f64::NEG_INFINITY,
    };
    let is_cut_short =
        answer.values.iter().zip(integer).any(|(value, &integer)| integer && value.abs() >= LARGEST_TRUSTED_INTEGER);
    let (bound, reason) = match quality {
        Quality::WithinGap(gap) if !is_cut_short => {
            (relaxed_bound.max(claimed - gap * claimed.abs()), StopReason::Backend)
        }
        Quality::WithinGap(_) => (relaxed_bound, StopReason::Backend),
        Quality::Stopped(reason) => (relaxed_bound, reason),
    };
    let bound = bound.min(answer.objective);
    let gap = (answer.objective - bound) / answer.objective.abs().max(1.0);
    let stopped = (gap > options.gap + options.optimality_tolerance.max(USUAL_ACCURACY)).then_some(reason);
    Outcome::Solved(Answer { stopped, gap, tree: Some(TreeSummary { bound, nodes: 0 }), ..answer })
}

/// The point with whole values. Where rounding breaks a row, the continuous columns are solved for again.
fn rounded(
    problem: &Problem,
    integer: &[bool],
    mut values: Vec<f64>,
    options: &Options,
    monitor: &mut Monitor,
) -> Option<Answer> {
    let check = |values| verify::integer_feasible(problem, None, integer, values, options.tolerances());
    let integer_cols = || (0..integer.len()).filter(|&col| integer[col]);
    integer_cols().for_each(|col| values[col] = values[col].round());
    check(values.clone()).or_else(|| {
        let mut rest = problem.clone();
        for col in integer_cols() {
            rest.col_bounds[col] = Bounds::exactly(Some(values[col]).filter(|value| value.is_finite())?);
        }
        match monitor.absorb(solve(&rest, &monitor.nested())) {
            Ok(Outcome::Solved(answer)) => check(answer.values),
            Ok(Outcome::Unbounded(evidence)) => check(evidence.point),
            _ => None,
        }
    })
}

//! Checks that a point of a nonlinear problem is feasible, and that duals show it to be stationary.

use super::{Sum, Tolerances, drop_unsupported, is_finite_vector, pressed};
use crate::problem::Smooth;
use crate::solve::{Answer, StopReason};

/// The relative change of the variables that rounding alone may stand for.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Values and duals earn an allowance only up to this size, so that a runaway vector cannot widen its own tolerance.
const TRUSTED_SIZE: f64 = 1e10;

/// The answer for `values`, moved into their bounds, if they satisfy the rows. It claims no duals.
pub(in crate::solve) fn smooth_feasible(
    problem: &mut Smooth,
    mut values: Vec<f64>,
    tolerances: Tolerances,
) -> Option<Answer> {
    let (num_rows, num_cols) = (problem.linear.num_rows(), problem.linear.num_cols());
    if !is_finite_vector(&values, num_cols) || super::empty_bounds(&problem.linear).is_some() {
        return None;
    }
    values.iter_mut().zip(&problem.linear.col_bounds).for_each(|(value, ends)| *value = value.clamp(ends.lo, ends.hi));
    let objective = problem.objective(&values).ok()?;
    let mut activities = vec![0.0; num_rows];
    problem.rows(&values, &mut activities).ok()?;

    let mut sums = vec![Sum::default(); num_rows];
    let mut jacobian = vec![0.0; problem.jacobian_pattern.num_entries()];
    if problem.jacobian(&values, &mut jacobian).is_ok() {
        let entries = problem.jacobian_pattern.entries().zip(jacobian);
        entries.for_each(|((row, col), slope)| sums[row].add(slope, values[col], TRUSTED_SIZE));
    }
    let rows_hold = activities.iter().zip(&problem.linear.row_bounds).zip(&sums).all(|((activity, bounds), sum)| {
        let nearest = activity.clamp(bounds.lo, bounds.hi);
        (activity - nearest).abs() <= tolerances.feasibility * (1.0 + nearest.abs()) + ROUNDING * sum.capped_mass
    });
    rows_hold.then(|| Answer {
        basis: None,
        tree: None,
        stopped: Some(StopReason::Numerical),
        objective,
        gap: f64::INFINITY,
        values,
        activities,
        duals: vec![0.0; num_rows],
        reduced_costs: vec![0.0; num_cols],
    })
}

/// Completes a `smooth_feasible` answer if it meets the first-order conditions with these `duals`.
pub(in crate::solve) fn stationary(
    problem: &mut Smooth,
    answer: Answer,
    mut duals: Vec<f64>,
    tolerances: Tolerances,
) -> Option<Answer> {
    let values = &answer.values;
    is_finite_vector(&duals, problem.linear.num_rows()).then_some(())?;
    drop_unsupported(&problem.linear, &mut duals);
    let mut gradient = vec![0.0; values.len()];
    let mut jacobian = vec![0.0; problem.jacobian_pattern.num_entries()];
    problem.gradient(values, &mut gradient).ok()?;
    problem.jacobian(values, &mut jacobian).ok()?;
    let (mut sums, mut row_sums) = (vec![Sum::default(); values.len()], vec![Sum::default(); duals.len()]);
    for ((row, col), slope) in problem.jacobian_pattern.entries().zip(jacobian) {
        sums[col].add(slope, duals[row], TRUSTED_SIZE);
        row_sums[row].add(slope, values[col], TRUSTED_SIZE);
    }
    let reduced_costs: Vec<_> = gradient.iter().zip(&sums).map(|(slope, sum)| slope - sum.value).collect();
    let sensitivities = sensitivities(problem, values, &duals);

    let (tolerance, objective) = (tolerances.optimality, answer.objective);
    let size = 1.0 + objective.abs().min((objective - problem.linear.offset).abs());
    let mut gap = 0.0;
    for (col, &reduced_cost) in reduced_costs.iter().enumerate() {
        let (slope, value) = (gradient[col].abs(), values[col]);
        let noise = ROUNDING * (slope + sums[col].capped_mass + sensitivities[col].capped_mass);
        // A slope that only fades as the variable runs off is no optimum.
        let vanishes = tolerance * (1f64.min(size / value.abs()) + slope + sums[col].capped_mass.min(1e2 * size));
        let distance = (value - pressed(problem.linear.col_bounds[col], reduced_cost)).abs();
        (reduced_cost + noise).is_finite().then_some(())?;
        if reduced_cost.abs() > vanishes + noise {
            distance.is_finite().then_some(())?;
            gap += reduced_cost.abs() * (distance - ROUNDING * value.abs()).max(0.0);
        }
    }
    for (row, &dual) in duals.iter().enumerate().filter(|&(_, &dual)| dual != 0.0) {
        let slack = dual.signum() * (answer.activities[row] - pressed(problem.linear.row_bounds[row], dual));
        let bounds = problem.linear.row_bounds[row];
        if bounds.lo < bounds.hi {
            gap += dual.abs() * (slack - ROUNDING * row_sums[row].capped_mass).max(0.0);
        }
    }
    (gap <= tolerance * size).then_some(Answer { stopped: None, gap: gap / size, duals, reduced_costs, ..answer })
}

/// How far each reduced cost moves per relative change of the variables; zero where that is not defined.
fn sensitivities(problem: &mut Smooth, values: &[f64], duals: &[f64]) -> Vec<Sum> {
    let mut sums = vec![Sum::default(); values.len()];
    let mut hessian = vec![0.0; problem.hessian_pattern.num_entries()];
    if problem.hessian(values, -1.0, duals, &mut hessian).is_ok() {
        for ((row, col), curvature) in problem.hessian_pattern.entries().zip(hessian) {
            sums[row].add(curvature, values[col], TRUSTED_SIZE);
            if row != col {
                sums[col].add(curvature, values[row], TRUSTED_SIZE);
            }
        }
    }
    sums
}

//! Checks a point of a problem with integer columns.

use super::point::ROUNDING;
use super::{Sum, Tolerances, feasible, is_finite_vector, optimal_quadratic};
use crate::problem::{Problem, Symmetric};
use crate::solve::Answer;

/// The answer for `values`, if they are feasible and exactly whole in the `integer` columns.
pub(in crate::solve) fn integer_feasible(
    problem: &Problem,
    hessian: Option<&Symmetric>,
    integer: &[bool],
    values: Vec<f64>,
    tolerances: Tolerances,
) -> Option<Answer> {
    let answer = feasible(problem, values, tolerances)?;
    let is_whole = answer.values.iter().zip(integer).all(|(value, &integer)| !integer || value.fract() == 0.0);
    let is_tight = (0..problem.num_rows()).all(|row| row_holds(problem, row, integer, &answer.values, tolerances));
    (is_whole && is_tight).then_some(())?;
    match hessian {
        Some(hessian) => optimal_quadratic(problem, hessian, answer, Vec::new(), tolerances),
        None => Some(answer),
    }
}

/// Whether `values` satisfy the rows that have only integer columns.
pub(in crate::solve) fn integer_rows_hold(
    problem: &Problem,
    integer: &[bool],
    values: &[f64],
    tolerances: Tolerances,
) -> bool {
    let mut pure = (0..problem.num_rows()).filter(|&row| problem.rows.lane(row).all(|(col, _)| integer[col]));
    is_finite_vector(values, problem.num_cols()) && pure.all(|row| row_holds(problem, row, integer, values, tolerances))
}

/// Whole values are exact, so the tolerance is relative only to what they leave for the continuous columns. Otherwise
/// `x + 1e9 y <= 1e9` would let `x` reach 100 at `y = 1`.
fn row_holds(problem: &Problem, row: usize, integer: &[bool], values: &[f64], tolerances: Tolerances) -> bool {
    let all = Sum::of(problem.rows.lane(row), values, 0.0);
    let continuous = Sum::of(problem.rows.lane(row).filter(|&(col, _)| !integer[col]), values, 0.0);
    let bounds = problem.row_bounds[row];
    let size = all.largest_coefficient.min(1.0) + continuous.value.abs();
    (all.value - bounds.hi).max(bounds.lo - all.value) <= tolerances.feasibility * size + ROUNDING * all.mass
}

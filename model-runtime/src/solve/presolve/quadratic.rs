//! Presolve for a quadratic objective, whose columns are protected.

use super::reducer::Reducer;
use super::{Postsolve, Presolved, has_overflowed, reduce, unreduced};
use crate::problem::{Col, Problem, Symmetric};
use crate::solve::quadratic::Restricted;

/// Reduces `original` with `x · hessian x / 2` in its objective. Gives the Hessian of a reduced problem too.
pub(in crate::solve) fn presolve_quadratic(
    original: &Problem,
    hessian: &Symmetric,
    interrupted: &dyn Fn() -> bool,
) -> (Presolved, Symmetric) {
    let mut is_curved = vec![false; original.num_cols()];
    for col in 0..original.num_cols() {
        hessian.lower.lane(col).for_each(|(other, _)| (is_curved[col], is_curved[other]) = (true, true));
    }
    let protected: Vec<_> = (0..original.num_cols()).filter(|&col| is_curved[col]).map(Col::new).collect();
    let mut reducer = Reducer::new(original, &protected);
    // The rows of a quadratic problem are often discretised equations, which fill makes denser and worse conditioned.
    reducer.max_growth = 0;
    let mut presolved = reduce(original, reducer, interrupted);
    let Presolved::Reduced { problem, postsolve } = &mut presolved else { return (presolved, Symmetric::default()) };
    let reduced = restrict(original, hessian, problem, postsolve);
    if has_overflowed(problem) { (unreduced(original), hessian.clone()) } else { (presolved, reduced) }
}

/// Moves the terms of the columns that were fixed into the costs and the constant of `reduced`.
fn restrict(original: &Problem, hessian: &Symmetric, reduced: &mut Problem, postsolve: &Postsolve) -> Symmetric {
    let (kept, fixed) = postsolve.kept_and_fixed(original);
    let Restricted { hessian, cost, constant } = Restricted::new(hessian, &kept, |col| fixed[col]);
    reduced.cost.iter_mut().zip(cost).for_each(|(cost, extra)| *cost += extra);
    reduced.offset += constant;
    hessian
}

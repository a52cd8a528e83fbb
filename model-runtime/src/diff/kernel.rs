//! What compiled derivatives call. The rules themselves are the operators'.

use crate::expr::operators::{greatest, least};
use crate::expr::{Binary, Function, Relation};

/// The value, the first derivative and the second.
#[inline(always)]
pub fn function(function: Function, argument: f64) -> [f64; 3] {
    function.derivatives(argument)
}

/// As `function`, for a right operand that is constant.
#[inline(always)]
pub fn binary_in_left(binary: Binary, left: f64, right: f64) -> [f64; 3] {
    binary.derivatives_in_left(left, right)
}

/// The value, the derivatives by the left and the right operand, and the lower triangle of the Hessian.
#[inline(always)]
pub fn binary(binary: Binary, left: f64, right: f64) -> [f64; 6] {
    let partials = binary.derivatives(left, right);
    [partials.value, partials.da, partials.db, partials.daa, partials.dab, partials.dbb]
}

#[inline(always)]
pub fn max(left: f64, right: f64) -> f64 {
    greatest(left, right)
}

#[inline(always)]
pub fn min(left: f64, right: f64) -> f64 {
    least(left, right)
}

/// 1 or 0, unless an operand is NaN.
#[inline(always)]
pub fn compare(relation: Relation, left: f64, right: f64) -> f64 {
    if left.is_nan() || right.is_nan() { f64::NAN } else { f64::from(u8::from(relation.holds(left, right))) }
}

/// A NaN in the arm that is not taken does no harm.
#[inline(always)]
pub fn select(condition: f64, then: f64, otherwise: f64) -> f64 {
    match condition {
        0.0 => otherwise,
        _ if condition.is_nan() => condition,
        _ => then,
    }
}

//! Numbers, as every format writes them.

use super::error::Cause;

/// Reads a number, which may be infinite or have a Fortran exponent, but is never NaN.
pub(super) fn parse_number(text: &str) -> Result<f64, Cause> {
    let parsed = text.parse::<f64>().or_else(|_| text.replacen(['d', 'D'], "e", 1).parse());
    parsed.ok().filter(|value| !value.is_nan()).ok_or_else(|| Cause::NotANumber(text.into()))
}

/// In a bound, a range or a right-hand side, a huge number stands for infinity.
pub(super) fn as_limit(value: f64) -> f64 {
    const INFINITE_FROM: f64 = 1e20;
    if value.abs() >= INFINITE_FROM { f64::INFINITY.copysign(value) } else { value }
}

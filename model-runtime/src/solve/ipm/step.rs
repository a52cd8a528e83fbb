//! How far to move along a direction.

use super::iterate::{Iterate, Lengths};

/// The share of the mean product that the blocking side keeps.
const BLOCKING_SHARE: f64 = 0.05;
/// The limits on the fraction of the way to the boundary that a step goes.
const LEAST_FRACTION: f64 = 0.9;
const MOST_FRACTION: f64 = 0.99999;

/// The longest step, up to `limit`, that keeps `values` non-negative, and the entry that blocks it.
fn ratio_test(values: &[f64], changes: &[f64], limit: f64) -> (f64, Option<usize>) {
    let (mut length, mut blocking) = (limit, None);
    for (index, (value, change)) in values.iter().zip(changes).enumerate() {
        if value + length * change < 0.0 {
            (length, blocking) = (-value / change, Some(index));
        }
    }
    (length, blocking)
}

/// The steps to the boundary, or full steps where those are shorter.
pub(super) fn longest(point: &Iterate, direction: &Iterate) -> Lengths {
    Lengths {
        primal: ratio_test(&point.gaps, &direction.gaps, 1.0).0,
        dual: ratio_test(&point.prices, &direction.prices, 1.0).0,
    }
}

/// Mehrotra's rule: stop where the blocking side's product is a fixed share of the mean product.
pub(super) fn interior(point: &Iterate, direction: &Iterate) -> Lengths {
    let full = longest(point, direction);
    let wanted = BLOCKING_SHARE * point.mean_product_after(direction, full);
    let primal = (&point.gaps, &direction.gaps, full.primal);
    let dual = (&point.prices, &direction.prices, full.dual);
    let [primal, dual] = [(primal, dual), (dual, primal)].map(|((values, changes, _), (partners, moves, length))| {
        let (boundary, Some(side)) = ratio_test(values, changes, 2.0) else { return 1.0 };
        let fraction = 1.0 - wanted / (values[side] * (partners[side] + length * moves[side]).abs());
        (boundary * if fraction > LEAST_FRACTION { fraction.min(MOST_FRACTION) } else { LEAST_FRACTION }).min(1.0)
    });
    Lengths { primal, dual }
}

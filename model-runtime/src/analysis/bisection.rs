//! Bisection over the floating-point numbers, which ends within 64 steps however wide the interval.

/// Maps the bits of a number to an integer of the same rank, and back.
fn reordered(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// The furthest number from `start` towards `end` at which `holds`, which must hold at `start`, was seen to hold.
pub(super) fn furthest(start: f64, end: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    if holds(end) {
        return end;
    }
    let number = |rank: i64| f64::from_bits(reordered(rank) as u64);
    let [mut good, mut bad] = [start, end].map(|value| reordered(value.to_bits() as i64));
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        if holds(number(middle)) { good = middle } else { bad = middle }
    }
    number(good)
}

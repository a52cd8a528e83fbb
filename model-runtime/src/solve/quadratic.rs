//! What becomes of a quadratic term when some of its columns are given values.

use crate::problem::{Compressed, Symmetric};

/// The term `x · Q x / 2` as a function of the columns that are left.
pub(super) struct Restricted {
    pub hessian: Symmetric,
    pub cost: Vec<f64>,
    pub constant: f64,
}

impl Restricted {
    /// Keeps the ascending columns `kept`, and gives each other column its `value`.
    pub fn new(hessian: &Symmetric, kept: &[usize], value: impl Fn(usize) -> f64) -> Self {
        let mut positions = vec![None; hessian.lower.num_lanes()];
        kept.iter().enumerate().for_each(|(new, &old)| positions[old] = Some(new));
        let (mut lower, mut cost, mut constant) = (Compressed::default(), vec![0.0; kept.len()], 0.0);
        for (col, &position) in positions.iter().enumerate() {
            for (other, entry) in hessian.lower.lane(col) {
                match (position, positions[other]) {
                    (Some(_), Some(new)) => lower.push(new, entry),
                    (Some(new), None) => cost[new] += entry * value(other),
                    (None, Some(new)) => cost[new] += entry * value(col),
                    (None, None) => {
                        constant += if other == col { 0.5 } else { 1.0 } * entry * value(col) * value(other)
                    }
                }
            }
            if position.is_some() {
                lower.finish_lane();
            }
        }
        Self { hessian: Symmetric { lower }, cost, constant }
    }
}

/// The matrix with both of its triangles.
pub(super) fn mirrored(hessian: &Symmetric) -> Compressed {
    let (lower, mut full) = (&hessian.lower, Compressed::default());
    let upper = lower.transposed(lower.num_lanes());
    for col in 0..lower.num_lanes() {
        let entries = lower.lane(col).chain(upper.lane(col).filter(|&(other, _)| other != col));
        entries.for_each(|(other, value)| full.push(other, value));
        full.finish_lane();
    }
    full
}

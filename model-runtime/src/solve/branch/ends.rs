//! Bounds and rows in one shape.
//!
//! Each column has two ends, `x` and `-x`. That makes every bound a floor, and every row a sum of ends with positive
//! weights and a limit above.

use crate::problem::{Bounds, Problem};

/// A column, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct End(u32);

impl End {
    pub fn lower(col: usize) -> Self {
        Self(2 * col as u32)
    }

    pub fn upper(col: usize) -> Self {
        Self(2 * col as u32 + 1)
    }

    pub fn col(self) -> usize {
        self.index() / 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The end's value where its column has `value`.
    pub fn signed(self, value: f64) -> f64 {
        if self.0 & 1 == 0 { value } else { -value }
    }
}

/// The demand that `end` is at least `floor`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub end: End,
    pub floor: f64,
}

impl Change {
    pub fn at_least(col: usize, value: f64) -> Self {
        Self { end: End::lower(col), floor: value }
    }

    pub fn at_most(col: usize, value: f64) -> Self {
        Self { end: End::upper(col), floor: -value }
    }

    /// The other side of a branch on an integer column.
    pub fn negated(self) -> Self {
        Self { end: self.end.opposite(), floor: 1.0 - self.floor }
    }

    /// How far a column has to move from `value`.
    pub fn distance_from(self, value: f64) -> f64 {
        self.floor - self.end.signed(value)
    }
}

/// The weighted sum of some ends is at most `limit`.
#[derive(Clone, Debug, Default)]
pub(super) struct Inequality {
    pub terms: Vec<(End, f64)>,
    pub limit: f64,
    /// The violation that does not count.
    pub tolerance: f64,
}

impl Inequality {
    pub fn new(entries: impl Iterator<Item = (usize, f64)>, limit: f64, tolerance: f64) -> Self {
        let term =
            |(col, value): (usize, f64)| (if value > 0.0 { End::lower(col) } else { End::upper(col) }, value.abs());
        let terms: Vec<_> = entries.filter(|&(_, value)| value != 0.0).map(term).collect();
        let largest = terms.iter().map(|term| term.1).reduce(f64::max).unwrap_or(1.0);
        Self { terms, limit, tolerance: tolerance * largest.min(1.0) }
    }

    /// One for each finite side of a row.
    pub fn sides(problem: &Problem, row: usize, tolerance: f64) -> impl Iterator<Item = Self> {
        let Bounds { lo, hi } = problem.row_bounds[row];
        [(1.0, hi), (-1.0, -lo)].into_iter().filter(|(_, limit)| limit.is_finite()).map(move |(sign, limit)| {
            Self::new(problem.rows.lane(row).map(|(col, value)| (col, sign * value)), limit, tolerance)
        })
    }
}

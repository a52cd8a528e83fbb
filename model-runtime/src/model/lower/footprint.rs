//! Which parameters an expression holds, in constant space.

use crate::expr::Param;

/// Covers a set of parameters, and rarely another: it keeps their span, and their positions modulo 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Footprint {
    first: u32,
    last: u32,
    residues: u64,
}

impl Footprint {
    pub const EMPTY: Self = Self { first: u32::MAX, last: 0, residues: 0 };

    pub fn of(param: Param) -> Self {
        let position = param.0.index;
        Self { first: position, last: position, residues: 1 << (position % 64) }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
            residues: self.residues | other.residues,
        }
    }

    /// `positions` must ascend.
    pub fn may_hold_any(self, positions: &[u32]) -> bool {
        let from_first = &positions[positions.partition_point(|&position| position < self.first)..];
        // Past 64 misses it is cheaper to assume a hit.
        let mut within = from_first.iter().take_while(|&&position| position <= self.last).enumerate();
        within.any(|(misses, position)| misses >= 64 || self.residues >> (position % 64) & 1 == 1)
    }
}

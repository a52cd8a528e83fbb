//! Shares the work of a round among the families of cuts, in favour of those whose cuts get chosen.

use super::Depth;

/// The entries that a successful family may read in a round at the root.
const LEAST_WORK: usize = 40_000;
const WORK_PER_ENTRY: usize = 10;
const ROOT_TO_NODE_WORK: usize = 10;
/// A family that adds less than this share of a round's score has its work halved, but only so many times.
const POOR_SHARE: f64 = 0.1;
const MAX_HALVINGS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Bound,
    Clique,
    Path,
    Tableau,
    ZeroHalf,
}

impl Family {
    pub const ALL: [Self; 5] = [Self::Bound, Self::Clique, Self::Path, Self::Tableau, Self::ZeroHalf];
}

pub(super) struct Effort {
    full_work: usize,
    halvings: [u32; Family::ALL.len()],
    scores: [f64; Family::ALL.len()],
}

impl Effort {
    pub fn new(num_entries: usize) -> Self {
        Self {
            full_work: LEAST_WORK + WORK_PER_ENTRY * num_entries,
            halvings: Default::default(),
            scores: Default::default(),
        }
    }

    /// The entries that `family` may read now, unless it sits this round out.
    pub fn allowance(&self, family: Family, depth: Depth) -> Option<usize> {
        let work = self.full_work >> self.halvings[family as usize];
        match (depth, family) {
            (Depth::Root, _) => Some(work),
            // Under a node's bounds, these seldom give a cut that holds everywhere.
            (Depth::Node, Family::Tableau | Family::ZeroHalf) => None,
            (Depth::Node, _) => Some(work / ROOT_TO_NODE_WORK),
        }
    }

    pub fn credit(&mut self, family: Family, score: f64) {
        self.scores[family as usize] += score;
    }

    pub fn end_round(&mut self) {
        let total: f64 = self.scores.iter().sum();
        for (halvings, score) in self.halvings.iter_mut().zip(std::mem::take(&mut self.scores)) {
            *halvings = if score < POOR_SHARE * total { (*halvings + 1).min(MAX_HALVINGS) } else { 0 };
        }
    }
}

//! Chooses the column to branch on: reliability branching (Achterberg, Koch and Martin, "Branching rules revisited",
//! 2005), with conflicts and inferences to break ties (Achterberg and Berthold, "Hybrid branching", 2009).

use super::ends::{Change, End};
use super::ledger::Source;
use super::relaxation::Relaxed;
use super::tree::{Fractional, Tree};
use crate::solve::StopReason;

/// A pseudocost is trusted after this many observations.
const RELIABLE: u32 = 4;
/// Trials end after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 8;
const MOST_TRIALS: usize = 60;

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, observed: f64) {
        self.count = self.count.saturating_add(1);
        self.value += (observed - self.value) / f64::from(self.count);
    }
}

/// A running mean for each end of each column, and the mean over all of them for those without observations.
pub(super) struct Observed {
    each: Vec<Mean>,
    all: Mean,
}

impl Observed {
    fn new(num_cols: usize) -> Self {
        Self { each: vec![Mean::default(); 2 * num_cols], all: Mean::default() }
    }

    pub fn add(&mut self, end: End, observed: f64) {
        self.each[end.index()].add(observed);
        self.all.add(observed);
    }

    pub fn mean(&self, end: End) -> f64 {
        let own = self.each[end.index()];
        if own.count > 0 { own.value } else { self.all.value }
    }

    fn score(&self, col: usize) -> f64 {
        product_score([End::upper(col), End::lower(col)].map(|end| self.mean(end)), self.all.value)
    }
}

/// Between 0 and 1, and a half where both sides are `typical`.
fn product_score(sides: [f64; 2], typical: f64) -> f64 {
    let [down, up] = sides.map(|side| (side / typical.max(1e-12)).max(1e-6));
    1.0 / (1.0 + 1.0 / (down * up))
}

/// What branches have done so far.
pub(super) struct History {
    /// The rise of the objective per unit that the column moved.
    pub gains: Observed,
    /// The number of bounds that propagation changed.
    pub inferences: Observed,
    /// 1 for a branch that was pruned at once, and 0 for another.
    pub failures: Observed,
}

impl History {
    pub fn new(num_cols: usize) -> Self {
        Self { gains: Observed::new(num_cols), inferences: Observed::new(num_cols), failures: Observed::new(num_cols) }
    }

    pub fn record_gain(&mut self, end: End, gain: f64, distance: f64) {
        self.gains.add(end, gain.max(0.0) / distance.max(1e-3));
    }

    /// For the branch down and the branch up.
    pub fn expected_gains(&self, candidate: Fractional) -> [f64; 2] {
        candidate.branches().map(|branch| self.gains.mean(branch.end) * branch.distance_from(candidate.value))
    }

    fn observations(&self, col: usize) -> u32 {
        self.gains.each[End::lower(col).index()].count.min(self.gains.each[End::upper(col).index()].count)
    }
}

pub(super) enum Choice {
    /// With the objectives of the branches down and up, where a trial has found them.
    Branch(Fractional, [Option<f64>; 2]),
    /// The other side has no better point.
    Tighten(Change),
}

impl Tree<'_, '_> {
    /// `candidates` must not be empty.
    pub fn choose_branch(&mut self, candidates: &[Fractional], objective: f64) -> Result<Choice, StopReason> {
        let mean_blame = candidates.iter().map(|c| self.domain.blame[c.col]).sum::<f64>() / candidates.len() as f64;
        let score = |tree: &Self, col: usize, gains: [f64; 2]| {
            let History { gains: observed, inferences, failures } = &tree.history;
            let blame = tree.domain.blame[col] / (tree.domain.blame[col] + mean_blame).max(f64::MIN_POSITIVE);
            product_score(gains, observed.all.value)
                + 1e-3 * blame
                + 1e-4 * (inferences.score(col) + failures.score(col))
        };
        let expected =
            |tree: &Self, candidate: Fractional| score(tree, candidate.col, tree.history.expected_gains(candidate));
        let mut ranked: Vec<_> = candidates.iter().map(|&candidate| (expected(self, candidate), candidate)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let reliable = self.reliability();
        let (doubtful, trusted): (Vec<_>, Vec<_>) =
            ranked.iter().map(|ranked| ranked.1).partition(|c| self.history.observations(c.col) < reliable);
        // Each entry is scored anew for every comparison, because trials move the mean that scores are relative to.
        let mut best = trusted.first().map(|&first| (first, self.history.expected_gains(first), [None; 2]));
        if !doubtful.is_empty() {
            let (snapshot, mut idle) = (self.relaxation.snapshot(&mut self.domain), 0);
            for &candidate in doubtful.iter().take(MOST_TRIALS) {
                let (mut gains, mut objectives) = (self.history.expected_gains(candidate), [None; 2]);
                for (side, branch) in candidate.branches().into_iter().enumerate().rev() {
                    let relaxed = self.try_branch(branch)?;
                    self.relaxation.restore(&mut self.domain, &snapshot);
                    match relaxed {
                        Relaxed::Pruned => return Ok(Choice::Tighten(branch.negated())),
                        Relaxed::Solved(reached) | Relaxed::Unfinished(reached) if reached.is_finite() => {
                            gains[side] = (reached - objective).max(0.0);
                            objectives[side] = (relaxed == Relaxed::Solved(reached)).then_some(reached);
                            self.history.record_gain(branch.end, gains[side], branch.distance_from(candidate.value));
                        }
                        _ => {}
                    }
                }
                // Where the relaxation is so degenerate that trials gain nothing, more of them tell nothing either.
                idle += if gains.iter().all(|&gain| gain <= 1e-9 * objective.abs()) { 3 } else { 1 };
                if best.is_none_or(|best| score(self, candidate.col, gains) > score(self, best.0.col, best.1)) {
                    (best, idle) = (Some((candidate, gains, objectives)), 0);
                }
                if idle >= LOOKAHEAD {
                    break;
                }
            }
        }
        Ok(best.map_or(Choice::Branch(ranked[0].1, [None; 2]), |best| Choice::Branch(best.0, best.2)))
    }

    /// Trials give way as they come to dominate the work.
    fn reliability(&self) -> u32 {
        let allowed = self.effort.nodes / 2 + if self.role.is_proof() { 30_000 } else { 500 };
        match self.effort.trials {
            _ if !self.relaxation.is_linear() => 0,
            spent if spent < allowed && self.role.is_proof() => RELIABLE,
            spent if spent < 2 * allowed => 1,
            _ => 0,
        }
    }

    fn try_branch(&mut self, branch: Change) -> Result<Relaxed, StopReason> {
        let (level, before) = (self.domain.level(), self.iterations());
        let most_iterations = (2 * self.effort.nodes / self.num_nodes.max(1)).clamp(40, 150);
        let relaxed = if self.decide(branch).is_ok() { self.relax(most_iterations)? } else { Relaxed::Pruned };
        self.history.failures.add(branch.end, f64::from(relaxed == Relaxed::Pruned));
        if matches!(relaxed, Relaxed::Solved(_)) && self.fractionals().is_empty() {
            self.offer_relaxed(Source::Relaxation)?;
        }
        self.domain.backtrack(level);
        self.effort.trials += self.iterations() - before + 2;
        Ok(relaxed)
    }

    /// Whether to go up first: the way that the column has moved since the root, and that implies more.
    pub fn prefers_up(&self, candidate: Fractional) -> bool {
        let moved = self.root_point.get(candidate.col).map_or(0.0, |root| candidate.value - root);
        let [down, up] = candidate.branches().map(|branch| self.history.inferences.mean(branch.end) + 1.0);
        (1.0 + moved) * up >= (1.0 - moved) * down
    }
}

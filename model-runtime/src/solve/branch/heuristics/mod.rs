//! Ways to find good points early, and when each gets its turn.

mod diving;
mod jump;
mod neighbourhood;
mod rounding;
mod shifting;

use super::ends::Inequality;
use super::ledger::Source;
use super::root::Exit;
use super::stage::Role;
use super::tree::{Fractional, Tree};
use crate::problem::{Compressed, Problem};
use crate::solve::StopReason;
use diving::RULES;
use neighbourhood::Neighbourhood;

/// What the heuristics know of the problem, and how they have done.
pub(super) struct Schedule {
    columns: Compressed,
    /// For each end of each column, the number of rows that may break when it rises.
    locks: Vec<u32>,
    dives: Record,
    neighbourhoods: Record,
    /// The share of the integer columns that a neighbourhood should fix.
    fixing_goal: f64,
}

#[derive(Clone, Copy, Default)]
struct Record {
    calls: usize,
    successes: usize,
}

impl Record {
    fn add(&mut self, is_success: bool) {
        self.calls += 1;
        self.successes += usize::from(is_success);
    }

    /// The iterations earned from those of the tree, more with success.
    fn allowance(self, tree_iterations: usize) -> usize {
        let share = 0.04 + 0.4 * (self.successes + 1) as f64 / (self.calls + 2) as f64;
        (share * tree_iterations as f64) as usize
    }
}

impl Schedule {
    pub fn new(problem: &Problem) -> Self {
        let mut locks = vec![0; 2 * problem.num_cols()];
        for side in (0..problem.num_rows()).flat_map(|row| Inequality::sides(problem, row, 0.0)) {
            side.terms.iter().for_each(|(end, _)| locks[end.index()] += 1);
        }
        let columns = problem.rows.transposed(problem.num_cols());
        Self { columns, locks, dives: Record::default(), neighbourhoods: Record::default(), fixing_goal: 0.6 }
    }

    pub fn largest_entry(&self, col: usize) -> f64 {
        self.columns.lane(col).fold(1.0, |largest, (_, value)| value.abs().max(largest))
    }
}

impl Tree<'_, '_> {
    fn lacks_incumbent(&self) -> bool {
        self.ledger.values().is_none()
    }

    /// So that a limit which passes during the first relaxation may still leave a point.
    pub fn search_before_root(&mut self) -> Result<(), StopReason> {
        if self.lacks_incumbent() && self.role.is_proof() { self.jump(&[], 20) } else { Ok(()) }
    }

    /// An early incumbent can fix so many columns that the cuts are found on a far smaller problem.
    pub fn search_before_cuts(&mut self) -> Result<(), Exit> {
        self.round_at_root()?;
        if matches!(self.role, Role::Proof { restarts: 0, .. }) && self.relaxation.is_linear() {
            self.settle_root()?;
            self.dive_by_next_rule(1000 + self.iterations())?;
        }
        self.resettle()
    }

    fn round_at_root(&mut self) -> Result<(), StopReason> {
        self.round_by_locks(&self.fractionals())?;
        self.round_with_propagation()
    }

    pub fn search_at_root(&mut self) -> Result<(), Exit> {
        self.resettle()?;
        self.round_at_root()?;
        let (num_dives, allowed) = if self.role.is_proof() { (4, 1000 + self.iterations() / 2) } else { (1, 500) };
        for _ in 0..if self.relaxation.is_linear() { num_dives } else { 1 } {
            self.resettle()?;
            self.dive_by_next_rule(if self.lacks_incumbent() { 4 * allowed } else { allowed })?;
        }
        if self.lacks_incumbent() && self.role.is_proof() {
            self.jump(&self.root_point.clone(), 300)?;
        }
        let kinds: &[_] = match self.role {
            _ if !self.relaxation.is_linear() => &[],
            Role::Proof { .. } => &[Neighbourhood::Rounded, Neighbourhood::Shared],
            Role::Heuristic { source: Source::Start, .. } => &[Neighbourhood::Rounded],
            Role::Heuristic { .. } => &[],
        };
        for &kind in kinds {
            for _ in 0..if kind == Neighbourhood::Shared { 3 } else { 1 } {
                let before = self.ledger.objective();
                self.resettle()?;
                self.search_neighbourhood(kind, 2 * allowed)?;
                if self.ledger.objective() == before {
                    break;
                }
            }
        }
        (self.effort.dives, self.effort.neighbourhoods) = (0, 0);
        self.resettle()
    }

    fn resettle(&mut self) -> Result<(), Exit> {
        self.settle_root()?;
        self.tighten_globally()?;
        if self.should_restart() { Err(Exit::Restart) } else { self.settle_root() }
    }

    /// Tells whether the relaxation has to be solved again.
    pub fn search_at_node(&mut self, candidates: &[Fractional], is_jump: bool) -> Result<bool, StopReason> {
        let (before, tree_iterations) = (self.ledger.objective(), self.effort.nodes + self.effort.trials);
        self.round_by_locks(candidates)?;
        if (is_jump || self.lacks_incumbent()) && self.role.is_proof() && self.relaxation.is_linear() {
            let Schedule { dives, neighbourhoods, .. } = self.schedule;
            if neighbourhoods.allowance(tree_iterations) > self.effort.neighbourhoods + 500 {
                let is_shared = self.guide.is_some() && neighbourhoods.calls % 3 != 2;
                let kind = if is_shared { Neighbourhood::Shared } else { Neighbourhood::Rounded };
                self.search_neighbourhood(kind, 2000 + tree_iterations / 20)?;
                return Ok(true);
            }
            if dives.allowance(tree_iterations) / if self.lacks_incumbent() { 1 } else { 2 } > self.effort.dives {
                self.dive_by_next_rule(1000 + tree_iterations / 20)?;
                return Ok(true);
            }
        }
        Ok(self.ledger.objective() < before)
    }

    fn dive_by_next_rule(&mut self, allowed: usize) -> Result<(), StopReason> {
        let (objective, iterations) = (self.ledger.objective(), self.iterations());
        let rule = RULES[self.schedule.dives.calls % RULES.len()];
        self.excursion(|tree| tree.dive(rule, iterations + allowed))?;
        self.schedule.dives.add(self.ledger.objective() < objective);
        self.effort.dives += self.iterations() - iterations + 10;
        Ok(())
    }

    /// Runs `trial`, and puts the bounds, the basis and the point back.
    fn excursion<T>(&mut self, trial: impl FnOnce(&mut Self) -> Result<T, StopReason>) -> Result<T, StopReason> {
        let (level, point) = (self.domain.level(), self.relaxation.point.clone());
        let snapshot = self.relaxation.snapshot(&mut self.domain);
        self.domain.open_level();
        let result = trial(self);
        self.domain.backtrack(level);
        self.relaxation.restore(&mut self.domain, &snapshot);
        self.relaxation.point = point;
        result
    }
}

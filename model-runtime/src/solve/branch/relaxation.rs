//! The continuous relaxation at a node, with the cuts that it holds for now.

use super::cuts::{Depth, Separator};
use super::domain::Domain;
use super::ends::Inequality;
use crate::problem::{Bounds, Col, Compressed, Problem, Row, Symmetric};
use crate::solve::monitor::Monitor;
use crate::solve::simplex::{Ending, Run, Simplex, Vertex};
use crate::solve::{Answer, Basis, Outcome, Standing, StopReason, solve, solve_quadratic};

/// The most cuts that wait outside the relaxation.
const POOL_SIZE: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relaxed {
    /// With its objective.
    Solved(f64),
    /// It is infeasible, or no better than the cutoff.
    Pruned,
    Unbounded,
    /// The iterations ran out, at about this objective.
    Unfinished(f64),
    Failed,
}

#[derive(Clone, Copy)]
struct CutRecord {
    /// Rises along the rows.
    serial: usize,
    /// For how many solves in a row the cut has been slack.
    age: usize,
}

/// A basis that stays usable while cuts come and go.
pub(super) struct WarmStart {
    uncut: Basis,
    tight_cuts: Vec<(usize, Standing)>,
}

pub(super) struct Relaxation<'a> {
    base: &'a Problem,
    hessian: Option<&'a Symmetric>,
    /// The base problem's rows, then the cuts.
    pub problem: Problem,
    simplex: Simplex,
    /// The column bounds that the simplex method has.
    loaded: Vec<Bounds>,
    /// The values after the last `solve`.
    pub point: Vec<f64>,
    cuts: Vec<CutRecord>,
    next_serial: usize,
    pool: Vec<(Vec<(usize, f64)>, Bounds)>,
    separator: Option<Separator>,
    /// For each column, a sum and the magnitude of its terms. All zero between uses.
    sums: Vec<(f64, f64)>,
}

impl<'a> Relaxation<'a> {
    pub fn new(base: &'a Problem, hessian: Option<&'a Symmetric>) -> Self {
        Self {
            base,
            hessian,
            problem: base.clone(),
            simplex: Simplex::new(base),
            loaded: base.col_bounds.clone(),
            point: Vec::new(),
            cuts: Vec::new(),
            next_serial: 0,
            pool: Vec::new(),
            separator: None,
            sums: vec![(0.0, 0.0); base.num_cols()],
        }
    }

    pub fn is_linear(&self) -> bool {
        self.hessian.is_none()
    }

    pub fn num_cuts(&self) -> usize {
        self.cuts.len()
    }

    /// After a linear relaxation was solved: the columns that are held at a bound, with that bound and their reduced cost.
    pub fn reduced_costs(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let open = self.loaded.iter().enumerate().filter(|(_, bounds)| bounds.lo < bounds.hi && self.is_linear());
        open.filter_map(|(col, bounds)| {
            let cost = self.simplex.reduced_cost(Col::new(col));
            let (bound, side) = if cost > 0.0 { (bounds.lo, Standing::Lower) } else { (bounds.hi, Standing::Upper) };
            (cost != 0.0 && bound.is_finite() && self.simplex.standing(Col::new(col)) == side)
                .then_some((col, bound, cost))
        })
    }

    /// Derived bounds on continuous columns would only add degeneracy and rounding errors, so they stay out.
    fn load_bounds(&mut self, domain: &mut Domain) {
        domain.drain_touched(|domain, col| {
            let (local, given) = (domain.bounds(col), self.base.col_bounds[col]);
            let is_exact = domain.integer[col] || local.hi == given.lo || local.lo == given.hi;
            let bounds = if is_exact { local } else { given };
            if std::mem::replace(&mut self.loaded[col], bounds) != bounds {
                self.simplex.set_bounds(Col::new(col), bounds);
            }
        });
    }

    /// Solves within the bounds of `domain`, which learns from a relaxation that is pruned.
    pub fn solve(
        &mut self,
        domain: &mut Domain,
        monitor: &mut Monitor,
        cutoff: f64,
        most_iterations: usize,
    ) -> Result<Relaxed, StopReason> {
        self.load_bounds(domain);
        if let Some(hessian) = self.hessian {
            return self.solve_curved(hessian, monitor, cutoff);
        }
        let last_iteration = monitor.iterations().saturating_add(most_iterations);
        let mut is_unfinished = false;
        let mut watch = |_: &Simplex| {
            is_unfinished = monitor.iterations() >= last_iteration;
            if is_unfinished { Err(StopReason::IterationLimit) } else { monitor.count_iteration() }
        };
        Ok(match self.simplex.solve(&mut Run { cutoff, watch: &mut watch }) {
            Ok(Ending::Optimal) if self.simplex.objective() <= cutoff => {
                self.simplex.values_into(&mut self.point);
                self.point.truncate(self.base.num_cols());
                Relaxed::Solved(self.simplex.objective())
            }
            Ok(Ending::Optimal | Ending::Cutoff) => {
                let proof = self.aggregate(&self.simplex.duals(), Some(cutoff), domain);
                domain.learn_from_proof(proof);
                Relaxed::Pruned
            }
            Ok(Ending::Infeasible) => {
                let proof = self.aggregate(&self.simplex.farkas(), None, domain);
                if domain.learn_from_proof(proof) { Relaxed::Pruned } else { Relaxed::Failed }
            }
            Ok(Ending::Unbounded) => Relaxed::Unbounded,
            Err(_) if is_unfinished => Relaxed::Unfinished(self.simplex.objective()),
            Err(StopReason::Numerical) => Relaxed::Failed,
            Err(reason) => return Err(reason),
        })
    }

    fn solve_curved(&mut self, hessian: &Symmetric, monitor: &mut Monitor, cutoff: f64) -> Result<Relaxed, StopReason> {
        self.problem.col_bounds.clone_from(&self.loaded);
        let report = solve_quadratic(&self.problem, hessian, &monitor.nested());
        Ok(match monitor.absorb(report)? {
            Outcome::Solved(answer) if answer.objective > cutoff => Relaxed::Pruned,
            Outcome::Solved(answer) => {
                self.point = answer.values;
                Relaxed::Solved(answer.objective)
            }
            Outcome::Infeasible(_) => Relaxed::Pruned,
            Outcome::Unbounded(_) => Relaxed::Unbounded,
            Outcome::Stopped(_) | Outcome::Undefined(_) => Relaxed::Failed,
        })
    }

    /// Takes the first basis from the solver for linear programs, which presolves and may use interior points.
    pub fn start_cold(&mut self, monitor: &mut Monitor) -> Result<(), StopReason> {
        let report = solve(self.base, &monitor.nested().vertex(true));
        if let Outcome::Solved(Answer { basis: Some(basis), .. }) = monitor.absorb(report)? {
            self.simplex.set_basis(&basis);
        }
        Ok(())
    }

    /// A bound on the objective from a solve that was cut short.
    pub fn bound_so_far(&mut self) -> Option<f64> {
        self.is_linear().then(|| self.simplex.dual_bound()).filter(|bound| bound.is_finite())
    }

    /// Forgets the basis, and scales the rows afresh.
    pub fn reset(&mut self) {
        self.problem.col_bounds.clone_from(&self.loaded);
        self.simplex = Simplex::new(&self.problem);
    }

    /// The rows times `multipliers`, with the objective if there is a `cutoff`: a row that every better point satisfies.
    fn aggregate(&mut self, multipliers: &[f64], cutoff: Option<f64>, domain: &Domain) -> Inequality {
        let mut limit = cutoff.map_or(0.0, |cutoff| cutoff - self.base.offset);
        let mut limit_mass = limit.abs();
        if cutoff.is_some() {
            self.sums.iter_mut().zip(&self.base.cost).for_each(|(sum, &cost)| *sum = (cost, cost.abs()));
        }
        for (row, (&multiplier, bounds)) in multipliers.iter().zip(&self.problem.row_bounds).enumerate() {
            let side = if multiplier > 0.0 { bounds.lo } else { bounds.hi };
            if multiplier != 0.0 && side.is_finite() {
                limit -= multiplier * side;
                limit_mass += (multiplier * side).abs();
                for (col, value) in self.problem.rows.lane(row) {
                    self.sums[col].0 -= multiplier * value;
                    self.sums[col].1 += (multiplier * value).abs();
                }
            }
        }
        let mut entries = Vec::new();
        for (col, sum) in self.sums.iter_mut().enumerate().filter(|(_, sum)| sum.1 != 0.0) {
            let ((value, mass), Bounds { lo, hi }) = (std::mem::take(sum), domain.global_bounds(col));
            let least = value * if value > 0.0 { lo } else { hi };
            if value.abs() <= 1e-11 * mass || lo == hi {
                limit -= if least.is_finite() { least } else { 0.0 };
                limit_mass += mass * 0.0_f64.max(lo).min(hi).abs();
            } else {
                entries.push((col, value));
            }
        }
        Inequality::new(entries.into_iter(), limit + 1e-12 * limit_mass, 1e-9)
    }

    /// The state to come back to after a trial.
    pub fn snapshot(&mut self, domain: &mut Domain) -> Vertex {
        self.load_bounds(domain);
        self.simplex.snapshot()
    }

    /// `domain` must be back where it was at the snapshot.
    pub fn restore(&mut self, domain: &mut Domain, snapshot: &Vertex) {
        self.load_bounds(domain);
        self.simplex.restore(snapshot);
    }

    pub fn warm_start(&self) -> WarmStart {
        let mut uncut = self.simplex.basis();
        let cuts = self.cuts.iter().map(|cut| cut.serial).zip(uncut.rows.drain(self.base.num_rows()..));
        let tight_cuts = cuts.filter(|&(_, standing)| standing != Standing::Basic).collect();
        WarmStart { uncut, tight_cuts }
    }

    pub fn start_from(&mut self, domain: &mut Domain, start: &WarmStart) {
        self.load_bounds(domain);
        let mut basis = start.uncut.clone();
        basis.rows.extend(self.cuts.iter().map(|cut| {
            let found = start.tight_cuts.binary_search_by_key(&cut.serial, |tight| tight.0);
            found.map_or(Standing::Basic, |position| start.tight_cuts[position].1)
        }));
        self.simplex.set_basis(&basis);
    }

    /// At an optimum: adds the violated cuts of the pool, and new ones for a `depth`. Tells whether there were any.
    pub fn add_cuts(&mut self, domain: &Domain, depth: Option<Depth>) -> bool {
        let (mut rows, mut bounds) = (Compressed::default(), Vec::new());
        if let Some(depth) = depth {
            self.take_global_bounds(domain);
            let separator = self.separator.get_or_insert_with(|| Separator::new(self.base, domain.integer));
            let cuts = separator.separate(&mut self.simplex, &self.problem, &self.point, depth);
            (rows, bounds) = (cuts.rows, cuts.bounds);
        }
        let most = bounds.len() + 50;
        self.pool.retain(|(entries, sides)| {
            let activity: f64 = entries.iter().map(|&(col, value)| value * self.point[col]).sum();
            let violation = (activity - sides.hi).max(sides.lo - activity);
            let norm = || entries.iter().map(|(_, value)| value * value).sum::<f64>().sqrt();
            let returns = violation > 0.0 && bounds.len() < most && violation > 1e-3 * norm();
            if returns {
                push_lane(&mut rows, entries.iter().copied());
                bounds.push(*sides);
            }
            !returns
        });
        if bounds.is_empty() {
            return false;
        }
        self.simplex.add_rows(&rows, &bounds);
        (0..bounds.len()).for_each(|row| push_lane(&mut self.problem.rows, rows.lane(row)));
        self.cuts.extend((self.next_serial..).take(bounds.len()).map(|serial| CutRecord { serial, age: 0 }));
        self.next_serial += bounds.len();
        self.problem.row_bounds.extend(bounds);
        true
    }

    /// Gives `problem` the global bounds of the integer columns.
    pub fn take_global_bounds(&mut self, domain: &Domain) {
        for (col, bounds) in self.problem.col_bounds.iter_mut().enumerate() {
            *bounds = if domain.integer[col] { domain.global_bounds(col) } else { self.base.col_bounds[col] };
        }
    }

    pub fn age_cuts(&mut self) {
        for (row, cut) in (self.base.num_rows()..).zip(&mut self.cuts) {
            cut.age = if self.simplex.standing(Row::new(row)) == Standing::Basic { cut.age + 1 } else { 0 };
        }
    }

    /// Moves the slack cuts of at least this age to the pool.
    pub fn retire_cuts(&mut self, age: usize) {
        let first = self.base.num_rows();
        let stays = |row: usize| {
            row < first || self.cuts[row - first].age < age || self.simplex.standing(Row::new(row)) != Standing::Basic
        };
        let is_kept: Vec<bool> = (0..self.problem.num_rows()).map(stays).collect();
        if !is_kept.contains(&false) {
            return;
        }
        self.simplex.retain_rows(&is_kept);
        let rows = std::mem::replace(&mut self.problem.rows, self.base.rows.clone());
        let bounds = self.problem.row_bounds.split_off(first);
        for ((row, cut), sides) in (first..).zip(std::mem::take(&mut self.cuts)).zip(bounds) {
            if is_kept[row] {
                push_lane(&mut self.problem.rows, rows.lane(row));
                self.problem.row_bounds.push(sides);
                self.cuts.push(cut);
            } else {
                self.pool.push((rows.lane(row).collect(), sides));
            }
        }
        self.pool.drain(..self.pool.len().saturating_sub(POOL_SIZE));
    }
}

fn push_lane(rows: &mut Compressed, entries: impl Iterator<Item = (usize, f64)>) {
    entries.for_each(|(col, value)| rows.push(col, value));
    rows.finish_lane();
}

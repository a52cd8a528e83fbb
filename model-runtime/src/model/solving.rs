//! Hands a model to a solver, and puts the result back in the user's terms.

use super::failure::Evidence;
use super::lower::Lowered;
use super::store::Store;
use super::{Infeasible, Invalid, InvalidKind, Model, Solution, Stopped, Unbounded};
use crate::Error;
use crate::expr::{Class, Level, Role};
use crate::problem::Bounds;
use crate::solve::{Answer, Infeasibility, Options, Outcome, Report, StopReason, Unboundedness, solve};

impl<C: Class, N> Model<C, N> {
    /// Solves with the default [`Options`]. A solution has always been checked on this model, as it was written.
    ///
    /// ```
    /// use model_runtime::prelude::*;
    /// let m = model! { var x >= 1; var y >= 2; minimize x + y; }?;
    /// assert_eq!(m.solve()?.status(), Status::Optimal);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Infeasible`] and [`Error::Unbounded`] with their evidence, [`Error::Stopped`] where no answer was
    /// reached, and [`Error::Invalid`] for a bad value from an earlier edit.
    pub fn solve(&self) -> Result<Solution, Error> {
        self.solve_with(&Options::new())
    }

    /// Solves with limits, tolerances or a log.
    ///
    /// ```
    /// use model_runtime::prelude::*;
    /// let m = model! { var x >= 1; minimize x; }?;
    /// let s = m.solve_with(&Options::new().time_limit(std::time::Duration::from_secs(5)))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and [`Error::Invalid`] for an option out of range.
    pub fn solve_with(&self, options: &Options) -> Result<Solution, Error> {
        self.store.solve(C::LEVEL, options)
    }
}

impl Store {
    fn solve(&self, level: Level, options: &Options) -> Result<Solution, Error> {
        options.check().map_err(|problem| Invalid::new(InvalidKind::Option, problem))?;
        if let Some(mistake) = self.refused_edit.with(Option::take) {
            return Err(mistake.into());
        }
        let lowered = self.lower(level)?;
        self.check_supported(&lowered)?;
        let Report { outcome, iterations } = solve(&lowered.problem, options);
        let symbols = self.symbols.clone();
        match outcome {
            Outcome::Solved(answer) => match self.in_users_terms(&lowered, answer, options) {
                Some(answer) => Ok(Solution::new(self, &lowered.problem, answer, iterations)),
                None => Err(Stopped { reason: StopReason::Numerical, iterations }.into()),
            },
            Outcome::Infeasible(proof) => {
                Err(Infeasible { symbols, evidence: self.evidence(&lowered, proof), iterations }.into())
            }
            Outcome::Unbounded(Unboundedness { mut point, mut ray }) => {
                point.truncate(self.columns.bounds.len());
                ray.truncate(self.columns.bounds.len());
                Err(Unbounded { symbols, point, ray, iterations }.into())
            }
            Outcome::Stopped(reason) => Err(Stopped { reason, iterations }.into()),
        }
    }

    fn check_supported(&self, lowered: &Lowered) -> Result<(), Invalid> {
        if let Some(col) = self.columns.integer.iter().position(|&integer| integer) {
            let problem = "no solver here takes integer variables; declare it without `integer` or `binary`";
            return Err(
                Invalid::new(InvalidKind::Unsupported, problem).at(self.symbols.place_at(Role::Var, col as u32))
            );
        }
        let curved = [&lowered.objective, &lowered.rows];
        let tables = self.objective.function.tables.iter().chain(&self.rows.functions.tables);
        if curved.iter().any(|terms| !terms.quadratic.is_empty() || !terms.remaining.is_empty()) || tables.count() > 0 {
            return Err(Invalid::new(InvalidKind::Unsupported, "no solver here takes quadratic or nonlinear terms"));
        }
        Ok(())
    }

    /// Gives the helpers their true values and checks the user's rows once more. `None` if one fails.
    fn in_users_terms(&self, lowered: &Lowered, mut answer: Answer, options: &Options) -> Option<Answer> {
        if !lowered.has_helpers() {
            return Some(answer);
        }
        let problem = &lowered.problem;
        let solved = answer.values.clone();
        lowered.tighten(self, &mut answer.values);
        let change = |col: usize| answer.values[col] - solved[col];
        answer.objective += problem.cost.iter().enumerate().map(|(col, cost)| cost * change(col)).sum::<f64>();
        for (row, Bounds { lo, hi }) in problem.row_bounds[..self.rows.bounds.len()].iter().enumerate() {
            let entries = problem.rows.lane(row);
            answer.activities[row] += entries.clone().map(|(col, weight)| weight * change(col)).sum::<f64>();
            // Each helper may be off by the tolerance of its own row.
            let scale: f64 = entries.map(|(col, weight)| weight.abs() * (1.0 + answer.values[col].abs())).sum();
            let room = options.feasibility() * (1.0 + scale);
            (lo - room..=hi + room).contains(&answer.activities[row]).then_some(())?;
        }
        answer.objective.is_finite().then_some(answer)
    }

    fn evidence(&self, lowered: &Lowered, proof: Infeasibility) -> Evidence {
        match proof {
            Infeasibility::EmptyColumnBounds(col) => {
                let (place, Bounds { lo, hi }) =
                    (self.symbols.place_at(Role::Var, col.0), lowered.problem.col_bounds[col.index()]);
                let description = match self.columns.fixed.get(&col) {
                    Some(value) => format!("{place} is fixed at {value}, outside its bounds; unfix it or widen them"),
                    None => format!("{place} must be at least {lo} and at most {hi}; correct its bounds"),
                };
                Evidence::Single { description, var: Some(self.symbols.var_at(col)) }
            }
            Infeasibility::EmptyRowBounds(row) => {
                let (place, Bounds { lo, hi }) =
                    (self.place(lowered.origin(row)), lowered.problem.row_bounds[row.index()]);
                let description = format!("{place} must be at least {lo} and at most {hi}; correct its limits");
                Evidence::Single { description, var: None }
            }
            Infeasibility::Farkas(mut multipliers) => {
                multipliers.truncate(self.rows.bounds.len());
                Evidence::Multipliers(multipliers)
            }
        }
    }
}

//! The command's way in to the solver. Not part of the public interface.

use crate::solve::{Outcome, solve};
use crate::{Options, ReadError, Status, StopReason};
use std::path::Path;
use std::time::{Duration, Instant};

pub enum Verdict {
    Solved { status: Status, objective: f64, values: Vec<(String, f64)>, duals: Vec<(String, f64)> },
    Infeasible,
    Unbounded,
    Stopped(StopReason),
}

pub struct Run {
    pub verdict: Verdict,
    pub rows: usize,
    pub columns: usize,
    pub nonzeros: usize,
    pub iterations: usize,
    pub elapsed: Duration,
}

/// Reads a file and solves its linear relaxation.
pub fn solve_file(path: &Path, options: &Options, mut warn: impl FnMut(String)) -> Result<Run, ReadError> {
    let mut file = crate::io::read_file(path)?;
    file.warnings.iter().for_each(|warning| warn(format!("{}, {warning}", path.display())));
    if file.integer.contains(&true) {
        warn("integer columns are treated as continuous: this is the linear relaxation".to_owned());
    }
    let sign = file.sense.sign();
    let problem = &mut file.problem;
    problem.cost.iter_mut().for_each(|cost| *cost *= sign);
    problem.offset *= sign;

    let start = Instant::now();
    let report = solve(problem, options);
    let elapsed = start.elapsed();
    let named = |names: &crate::io::NameTable, numbers: &[f64], factor: f64| {
        numbers.iter().enumerate().map(|(k, number)| (names.name(k).to_owned(), factor * number + 0.0)).collect()
    };
    let verdict = match report.outcome {
        Outcome::Solved(answer) => Verdict::Solved {
            status: if answer.stopped.is_none() { Status::Optimal } else { Status::Feasible },
            objective: sign * answer.objective + 0.0,
            values: named(&file.col_names, &answer.values, 1.0),
            duals: named(&file.row_names, &answer.duals, sign),
        },
        Outcome::Infeasible(_) => Verdict::Infeasible,
        Outcome::Unbounded(_) => Verdict::Unbounded,
        Outcome::Stopped(reason) => Verdict::Stopped(reason),
    };
    let (rows, columns, nonzeros) = (problem.num_rows(), problem.num_cols(), problem.rows.num_entries());
    Ok(Run { verdict, rows, columns, nonzeros, iterations: report.iterations, elapsed })
}

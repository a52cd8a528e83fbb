//! Prints a result for people or for programs.

use model_runtime::__relaxation::{Run, Verdict};
use model_runtime::StopReason;
use serde_json::{Value, json};
use std::io::{self, Write};

fn status(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Solved { status, .. } => status.to_string(),
        Verdict::Infeasible => "infeasible".to_owned(),
        Verdict::Unbounded => "unbounded".to_owned(),
        Verdict::Stopped(_) => "stopped".to_owned(),
    }
}

fn reason(reason: StopReason) -> &'static str {
    match reason {
        StopReason::TimeLimit => "time limit",
        StopReason::IterationLimit => "iteration limit",
        StopReason::Cancelled => "cancelled",
        StopReason::Numerical => "numerical trouble",
        StopReason::OutOfMemory => "out of memory",
        _ => "other",
    }
}

pub fn write_json(out: &mut dyn Write, run: &Run, with_solution: bool) -> io::Result<()> {
    let mut object = json!({
        "status": status(&run.verdict).replace(' ', "_"),
        "objective": null,
        "iterations": run.iterations,
        "seconds": run.elapsed.as_secs_f64(),
        "rows": run.rows,
        "columns": run.columns,
        "nonzeros": run.nonzeros,
    });
    match &run.verdict {
        Verdict::Solved { objective, values, duals, .. } => {
            object["objective"] = json!(objective);
            if with_solution {
                object["values"] = Value::from_iter(values.iter().cloned());
                object["duals"] = Value::from_iter(duals.iter().cloned());
            }
        }
        Verdict::Stopped(why) => object["reason"] = json!(reason(*why).replace(' ', "_")),
        Verdict::Infeasible | Verdict::Unbounded => {}
    }
    writeln!(out, "{object}")
}

pub fn write_text(out: &mut dyn Write, run: &Run, with_solution: bool) -> io::Result<()> {
    writeln!(out, "problem     {} rows, {} columns, {} nonzeros", run.rows, run.columns, run.nonzeros)?;
    writeln!(out, "status      {}", status(&run.verdict))?;
    match &run.verdict {
        Verdict::Solved { objective, .. } => writeln!(out, "objective   {objective:?}")?,
        Verdict::Stopped(why) => writeln!(out, "reason      {}", reason(*why))?,
        Verdict::Infeasible | Verdict::Unbounded => {}
    }
    writeln!(out, "iterations  {}", run.iterations)?;
    writeln!(out, "seconds     {:.3}", run.elapsed.as_secs_f64())?;
    if let (Verdict::Solved { values, duals, .. }, true) = (&run.verdict, with_solution) {
        write_table(out, "column", "value", values)?;
        write_table(out, "row", "dual", duals)?;
    }
    Ok(())
}

fn write_table(out: &mut dyn Write, left: &str, right: &str, entries: &[(String, f64)]) -> io::Result<()> {
    // One very long name should not push every number off the screen.
    const MAX_WIDTH: usize = 40;
    let width = entries.iter().map(|(name, _)| name.chars().count()).fold(left.len(), usize::max).min(MAX_WIDTH);
    writeln!(out, "\n{left:width$}  {right}")?;
    entries.iter().try_for_each(|(name, number)| writeln!(out, "{name:width$}  {number:?}"))
}

//! `model-solve`: solves the optimisation model in a file.

mod arguments;
mod output;

use arguments::Arguments;
use clap::Parser;
use model_runtime::__relaxation::{Verdict, solve_file};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

const STOPPED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let run = match solve_file(&arguments.file, &arguments.options(), |warning| complain("warning", warning)) {
        Ok(run) => run,
        Err(error) => {
            complain("error", error);
            return ExitCode::from(BAD_INPUT);
        }
    };
    let mut out = BufWriter::new(io::stdout().lock());
    let write = if arguments.json { output::write_json } else { output::write_text };
    match write(&mut out, &run, arguments.solution).and_then(|()| out.flush()) {
        // A reader that closes the pipe has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain("error", format_args!("cannot write the result: {error}"));
            ExitCode::from(BAD_INPUT)
        }
        _ if matches!(run.verdict, Verdict::Stopped(_)) => ExitCode::from(STOPPED),
        _ => ExitCode::SUCCESS,
    }
}

/// Unlike `eprintln!`, does not panic when standard error is closed.
fn complain(level: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

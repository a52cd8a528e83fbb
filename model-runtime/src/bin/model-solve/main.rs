//! `model-solve`: solves the optimisation model in a file.

mod arguments;
mod output;

use arguments::Arguments;
use clap::Parser;
use model_runtime::Error;
use output::Run;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::Instant;

const STOPPED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        complain("error", error);
        ExitCode::from(BAD_INPUT)
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, Box<dyn std::error::Error>> {
    let model = model_runtime::read(&arguments.file)?;
    model.warnings().iter().for_each(|warning| complain("warning", warning));
    let start = Instant::now();
    let result = model.solve_with(&arguments.options());
    let code = if let Err(Error::Stopped(_)) = result { ExitCode::from(STOPPED) } else { ExitCode::SUCCESS };
    let run = Run::new(&model, result, start.elapsed())?;
    let mut out = BufWriter::new(io::stdout().lock());
    let write = if arguments.json { Run::write_json } else { Run::write_text };
    match write(&run, &mut out, arguments.solution).and_then(|()| out.flush()) {
        // A reader that closes the pipe has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}").into())
        }
        _ => Ok(code),
    }
}

/// Unlike `eprintln!`, does not panic when standard error is closed.
fn complain(level: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

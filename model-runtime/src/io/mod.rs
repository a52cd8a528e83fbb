//! Model files.

mod error;
mod into_model;
mod lines;
mod mps;
mod names;
mod nl;
mod number;
mod warning;

pub use error::ReadError;
pub use into_model::read;
pub(crate) use names::NameTable;
pub(crate) use warning::Warning;

use crate::expr::{Id, Stamp, Var};
use crate::problem::{Col, Curved, Problem, Sense};
use error::{Cause, Fault};
use std::fs::File;
use std::path::Path;

/// What a model file says, as plain data.
#[derive(Clone)]
pub(crate) struct FileModel {
    pub sense: Sense,
    /// The costs and the offset are as written, so they are not negated for a maximum.
    pub problem: Problem,
    /// The terms beyond the linear ones, also as written.
    pub curved_objective: Curved,
    pub curved_rows: Curved,
    pub variables: Variables,
    /// May be shorter than the list of columns.
    pub starts: Vec<Option<f64>>,
    pub col_names: NameTable,
    pub row_names: NameTable,
    pub integer: Vec<bool>,
    pub warnings: Vec<Warning>,
}

/// The handles by which a file's expressions refer to its columns. They become those of the model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variables(Stamp);

impl Variables {
    fn fresh() -> Self {
        Self(Stamp::fresh())
    }

    fn at(self, col: Col) -> Var {
        Var(Id { index: col.0, block: 0, stamp: self.0 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Mps,
    Nl,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Cause> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.') {
            Some((_, "mps" | "qps")) => Ok(Self::Mps),
            Some((_, "nl")) => Ok(Self::Nl),
            _ => Err(Cause::UnknownFormat),
        }
    }
}

/// Reads the file at `path` in the format that its extension names.
pub(crate) fn read_file(path: &Path) -> Result<FileModel, ReadError> {
    let read = || -> Result<FileModel, Fault> {
        let format = Format::of(path)?;
        let file = File::open(path).map_err(Cause::Io)?;
        match format {
            Format::Mps => mps::read(file),
            Format::Nl => nl::read(file, Some(path)),
        }
    };
    read().map_err(|fault| ReadError::new(path, fault))
}

//! Names from the `.row` and `.col` files beside a model.

use crate::io::NameTable;
use crate::io::error::Cause;
use crate::io::lines::{MAX_LINE_BYTES, for_each_line};
use crate::io::warning::{Quirk, Warnings};
use std::fs::File;
use std::path::{Path, PathBuf};

/// The header line with the counts that a list of names must fit.
const COUNTS_LINE: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub extension: &'static str,
    /// Starts each name where there is no list.
    pub prefix: char,
    pub count: usize,
    /// How many names of other things may follow.
    pub extra: usize,
}

pub(super) fn find(listed: Listed, model: Option<&Path>, warnings: &mut Warnings) -> NameTable {
    if let Some(path) = model.map(|model| beside(model, listed.extension)).filter(|path| path.is_file()) {
        match read(listed, &path) {
            Some(names) => return names,
            None => warnings.record(Quirk::UnusableNames(listed.extension), COUNTS_LINE),
        }
    }
    let mut names = NameTable::default();
    for position in 0..listed.count {
        names.push(&format!("{}{position}", listed.prefix));
    }
    names
}

/// The file that belongs to `model` and has this extension.
pub(in crate::io) fn beside(model: &Path, extension: &str) -> PathBuf {
    if crate::io::format::is_compressed(model) {
        model.with_extension("").with_extension(extension)
    } else {
        model.with_extension(extension)
    }
}

fn read(listed: Listed, path: &Path) -> Option<NameTable> {
    let (mut names, mut extra) = (NameTable::default(), 0);
    let visit = |_, line: &str| {
        match line.trim_ascii() {
            "" => {}
            _ if names.len() == listed.count => extra += 1,
            name if names.position(name).is_some() => return Err(Cause::DuplicateRow(name.into())),
            name => _ = names.push(name),
        }
        Ok(())
    };
    for_each_line(File::open(path).ok()?, MAX_LINE_BYTES, visit).ok()?;
    (names.len() == listed.count && (extra == 0 || extra == listed.extra)).then_some(names)
}

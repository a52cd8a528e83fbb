//! What QUADOBJ, QMATRIX, QSECTION and QCMATRIX say.

use super::rows::Target;
use crate::io::error::{Cause, Fault};
use crate::io::warning::{Quirk, Warnings};
use crate::problem::{Col, Curved, Product};

/// How a section lists a symmetric matrix `Q`, and what term it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Listing {
    /// One triangle, for `x · Q x / 2`.
    Triangle,
    /// Both triangles, for `x · Q x / 2`.
    Halved,
    /// Both triangles, for `x · Q x`.
    Whole,
}

#[derive(Debug)]
struct Entry {
    term: Product<Col>,
    listing: Listing,
    line: usize,
}

#[derive(Debug, Default)]
pub(super) struct Quadratics {
    objective: Vec<Entry>,
    rows: Vec<Entry>,
}

impl Quadratics {
    pub fn add(&mut self, target: Target, listing: Listing, [left, right]: [Col; 2], value: f64, line: usize) {
        let (entries, lane) = match target {
            Target::Objective => (&mut self.objective, 0),
            Target::Constraint(row) => (&mut self.rows, row.0),
            Target::Unused => return,
        };
        let is_halved = listing == Listing::Halved || listing == Listing::Triangle && left == right;
        let weight = if is_halved { value / 2.0 } else { value };
        entries.push(Entry { term: Product { lane, weight, left, right }, listing, line });
    }

    /// The terms of the objective and of the rows.
    pub fn finish(self, warnings: &mut Warnings) -> Result<(Curved, Curved), Fault> {
        Ok((merged(self.objective, warnings)?, merged(self.rows, warnings)?))
    }
}

/// One term for each pair of columns in each lane.
fn merged(mut entries: Vec<Entry>, warnings: &mut Warnings) -> Result<Curved, Fault> {
    let place = |entry: &Entry| (entry.term.lane, entry.term.corner());
    entries.sort_by_key(place);
    let mut curved = Curved::default();
    for group in entries.chunk_by(|a, b| place(a) == place(b)) {
        let Entry { term, listing, line } = &group[group.len() - 1];
        let has_mirror = *listing != Listing::Triangle && term.left != term.right;
        match group {
            [_] if !has_mirror || term.weight == 0.0 => {}
            [first, _] if has_mirror && first.term.left == term.right && first.term.weight == term.weight => {}
            _ if has_mirror => warnings.record(Quirk::Asymmetric, *line),
            _ => warnings.record(Quirk::RepeatedProduct, *line),
        }
        let weight: f64 = group.iter().map(|entry| entry.term.weight).sum();
        if !weight.is_finite() {
            return Err(Cause::Overflow.at(*line));
        }
        if weight != 0.0 {
            curved.quadratic.push(Product { weight, ..group[0].term });
        }
    }
    Ok(curved)
}

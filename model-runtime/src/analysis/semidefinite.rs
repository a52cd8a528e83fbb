//! Whether a sparse quadratic form is convex.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Par, Side};
use hashbrown::HashMap;

/// Whether `Σ weight · x[i] · x[j]` is never negative. Entries may repeat and lie in either triangle, so one triangle
/// of a symmetric matrix must have its off-diagonal entries doubled.
///
/// The matrix is scaled to a unit diagonal, after which an eigenvalue may be negative by rounding alone: 16 ulps for
/// each row, and at most 1e-10. The answer is also `false` for an entry that is not finite, or if memory runs out.
pub(crate) fn is_positive_semidefinite(entries: impl IntoIterator<Item = (usize, usize, f64)>) -> bool {
    let mut entries: Vec<_> = entries.into_iter().map(|(i, j, weight)| (i.min(j), i.max(j), weight)).collect();
    entries.sort_by_key(|&(i, j, _)| (i, j));
    let merged = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    let merged = merged.map(|run| (run[0].0, run[0].1, run.iter().map(|entry| entry.2).sum::<f64>()));
    let (diagonal, couplings): (Vec<_>, Vec<_>) = merged.filter(|entry| entry.2 != 0.0).partition(|(i, j, _)| i == j);
    if !diagonal.iter().all(|&(_, _, weight)| weight > 0.0 && weight.is_finite()) {
        return false;
    }
    let rows: HashMap<_, _> =
        diagonal.iter().enumerate().map(|(row, entry)| (entry.0, (row, entry.2.sqrt()))).collect();
    let slack = (16.0 * f64::EPSILON * rows.len() as f64).min(1e-10);
    let mut upper = Vec::with_capacity(couplings.len() + rows.len());
    let mut radii = vec![0.0; rows.len()];
    for (i, j, weight) in couplings {
        let (Some(&(row, row_scale)), Some(&(col, col_scale))) = (rows.get(&i), rows.get(&j)) else { return false };
        let scaled = 0.5 * weight / row_scale / col_scale;
        if scaled.is_nan() || scaled.abs() > 1.0 + slack {
            return false;
        }
        radii[row] += scaled.abs();
        radii[col] += scaled.abs();
        upper.push(Triplet::new(row, col, scaled));
    }
    // Gershgorin's discs settle most sparse forms without a factorisation.
    if radii.iter().all(|&radius| radius <= 1.0 + slack) {
        return true;
    }
    upper.extend((0..rows.len()).map(|row| Triplet::new(row, row, 1.0 + slack)));
    cholesky(rows.len(), &upper).is_some()
}

fn cholesky(size: usize, upper: &[Triplet<usize, usize, f64>]) -> Option<()> {
    let matrix = SparseColMat::try_new_from_triplets(size, size, upper).ok()?;
    let symbolic =
        factorize_symbolic_cholesky(matrix.symbolic(), Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()?;
    let mut factor = Vec::new();
    factor.try_reserve_exact(symbolic.len_val()).ok()?;
    factor.resize(symbolic.len_val(), 0.0);
    let mut scratch =
        MemBuffer::try_new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default())).ok()?;
    let (matrix, stack) = (matrix.as_ref(), MemStack::new(&mut scratch));
    symbolic
        .factorize_numeric_llt(
            &mut factor,
            matrix,
            Side::Upper,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .ok()
        .map(drop)
}

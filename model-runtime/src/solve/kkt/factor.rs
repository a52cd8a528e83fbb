//! faer's sparse LDLᵀ, on a matrix that is assembled in pivot order so that no factorisation has to permute it.

use super::plan::{Pattern, Plan, try_zeros};
use super::triangular;
use crate::solve::StopReason;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
    simplicial, supernodal,
};
use faer::{Par, Side};

/// Below this predicted work, waking threads costs more than it saves.
pub(super) const LEAST_PARALLEL_WORK: f64 = 1e7;
/// Below faer's default, so that dense kernels take over at a lower density.
const SUPERNODAL_THRESHOLD: SupernodalThreshold = SupernodalThreshold(0.5);

pub(super) struct Factor {
    symbolic: SymbolicCholesky<u32>,
    pattern: Pattern,
    signs: Vec<i8>,
    values: Vec<f64>,
    parallelism: Par,
    scratch: MemBuffer,
    gathered: Vec<f64>,
}

impl Factor {
    pub fn analyse(plan: &Plan, threads: usize) -> Result<Self, StopReason> {
        let mut pattern = plan.pattern.rearranged(|row, col| {
            let (row, col) = (plan.position[row as usize], plan.position[col as usize]);
            (row.min(col), row.max(col))
        })?;
        let size = pattern.size();
        let params =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold: SUPERNODAL_THRESHOLD, ..Default::default() };
        let symbolic = factorize_symbolic_cholesky(pattern.as_faer(), Side::Upper, SymmetricOrdering::Identity, params)
            .map_err(|_| StopReason::OutOfMemory)?;
        let values = try_zeros(symbolic.len_val())?;

        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let parallel = threads > 1 && plan.factor_work > LEAST_PARALLEL_WORK;
        let parallelism = if parallel { Par::rayon(threads.min(cores())) } else { Par::Seq };
        let scratch = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(_) => {
                simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(size)
            }
            SymbolicCholeskyRaw::Supernodal(raw) => {
                pattern = pattern.rearranged(|row, col| (col, row))?;
                supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(raw, parallelism, Default::default())
            }
        };
        let scratch = MemBuffer::try_new(scratch).map_err(|_| StopReason::OutOfMemory)?;
        let mut signs = vec![1; size];
        plan.kept_nodes().for_each(|(_, node)| signs[node] = -1);
        Ok(Self { symbolic, pattern, signs, values, parallelism, scratch, gathered: vec![0.0; size] })
    }

    /// The entries that `factorize` expects.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// The triangle that `pattern` holds.
    pub fn side(&self) -> Side {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(_) => Side::Upper,
            SymbolicCholeskyRaw::Supernodal(_) => Side::Lower,
        }
    }

    /// Factorises a matrix whose diagonal entries have magnitude 1.
    pub fn factorize(&mut self, entries: &[f64]) -> Result<(), StopReason> {
        // A pivot lost to cancellation is made huge, which leaves its equation out (Wright, "Modified Cholesky
        // factorizations in interior-point algorithms for linear programming", 1999).
        let regularization = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_epsilon: 2e-16,
            dynamic_regularization_delta: 1e40,
        };
        let matrix = SparseColMatRef::new(self.pattern.as_faer(), entries);
        let (values, stack) = (&mut self.values, MemStack::new(&mut self.scratch));
        let result = match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(raw) => {
                simplicial::factorize_simplicial_numeric_ldlt(values, matrix, regularization, raw, stack)
            }
            SymbolicCholeskyRaw::Supernodal(raw) => supernodal::factorize_supernodal_numeric_ldlt(
                values,
                matrix,
                regularization,
                raw,
                self.parallelism,
                stack,
                Default::default(),
            ),
        };
        result.map(drop).map_err(|_| StopReason::Numerical)
    }

    pub fn solve(&mut self, unknowns: &mut [f64]) {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(raw) => triangular::solve_simplicial(raw, &self.values, unknowns),
            SymbolicCholeskyRaw::Supernodal(raw) => {
                triangular::solve_supernodal(raw, &self.values, unknowns, &mut self.gathered);
            }
        }
    }
}

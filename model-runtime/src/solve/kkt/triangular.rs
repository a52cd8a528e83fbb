//! Solves with an LDLᵀ factor for one right-hand side. Most supernodes of an LP are so narrow that plain loops beat
//! a call to a matrix kernel.

use crate::solve::vector::{add_scaled, dot};
use faer::sparse::linalg::cholesky::simplicial::SymbolicSimplicialCholesky;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

/// Each column of the factor starts with its pivot.
pub(super) fn solve_simplicial(symbolic: &SymbolicSimplicialCholesky<u32>, values: &[f64], unknowns: &mut [f64]) {
    let (starts, rows) = (symbolic.col_ptr(), symbolic.row_idx());
    let below = |col: usize| {
        let span = starts[col] as usize + 1..starts[col + 1] as usize;
        rows[span.clone()].iter().zip(&values[span])
    };
    for col in 0..unknowns.len() {
        let known = unknowns[col];
        below(col).for_each(|(&row, value)| unknowns[row as usize] -= value * known);
        unknowns[col] = known / values[starts[col] as usize];
    }
    for col in (0..unknowns.len()).rev() {
        unknowns[col] -= below(col).map(|(&row, value)| value * unknowns[row as usize]).sum::<f64>();
    }
}

/// Each supernode is a dense block by column: its own rows, with the pivots on the diagonal, and then its pattern.
pub(super) fn solve_supernodal(
    symbolic: &SymbolicSupernodalCholesky<u32>,
    values: &[f64],
    unknowns: &mut [f64],
    gathered: &mut [f64],
) {
    let supernodes = (0..symbolic.n_supernodes()).map(|node| {
        let own = symbolic.supernode_begin()[node] as usize..symbolic.supernode_end()[node] as usize;
        let pattern = symbolic.supernode(node).pattern();
        let height = own.len() + pattern.len();
        let block = &values[symbolic.col_ptr_for_val()[node] as usize..][..height * own.len()];
        (own, pattern, height, block)
    });
    for (own, pattern, height, block) in supernodes.clone() {
        let (local, width) = (&mut gathered[..height], own.len());
        local[..width].copy_from_slice(&unknowns[own.clone()]);
        local[width..].fill(0.0);
        for (col, column) in block.chunks_exact(height).enumerate() {
            let known = local[col];
            add_scaled(&mut local[col + 1..], -known, &column[col + 1..]);
            unknowns[own.start + col] = known / column[col];
        }
        pattern.iter().zip(&local[width..]).for_each(|(&row, update)| unknowns[row as usize] += update);
    }
    for (own, pattern, height, block) in supernodes.rev() {
        let (local, width) = (&mut gathered[..height], own.len());
        pattern.iter().zip(&mut local[width..]).for_each(|(&row, known)| *known = unknowns[row as usize]);
        for col in (0..width).rev() {
            let column = &block[col * height..][col + 1..height];
            local[col] = unknowns[own.start + col] - dot(column, &local[col + 1..]);
            unknowns[own.start + col] = local[col];
        }
    }
}

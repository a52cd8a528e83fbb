//! The assembly tree: which nodes and entries each front starts with.

use crate::problem::Pattern;
use crate::solve::StopReason;
use crate::solve::kkt::plan;
use faer::Side;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use std::ops::Range;

/// The share of zeros that merging may bring into a supernode of up to each width.
const MERGING: [(usize, f64); 4] = [(4, 1.0), (16, 0.4), (48, 0.1), (usize::MAX, 0.05)];
const ALWAYS_SUPERNODAL: SupernodalThreshold = SupernodalThreshold(-1.0);

pub(super) struct Supernode {
    /// Its own `width` nodes, and then the later ones that they touch.
    pub nodes: Range<usize>,
    pub width: usize,
    pub entries: Range<usize>,
    pub children: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub row: u32,
    pub col: u32,
    pub source: u32,
}

pub(super) struct Tree {
    /// In postorder, so that the updates from a supernode's children are the top of a stack.
    pub supernodes: Vec<Supernode>,
    pub nodes: Vec<u32>,
    pub entries: Vec<Entry>,
    /// The size of the factor if no pivot is postponed.
    pub factor_len: usize,
}

impl Tree {
    pub fn new(lower: &Pattern) -> Result<Self, StopReason> {
        let starts = lower.starts.iter().map(|&start| start as u32).collect();
        let upper = plan::Pattern { starts, indices: lower.cols.clone() };
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: ALWAYS_SUPERNODAL,
            supernodal_params: SymbolicSupernodalParams { relax: Some(&MERGING) },
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(upper.as_faer(), Side::Upper, SymmetricOrdering::Amd, params)
            .map_err(|_| StopReason::OutOfMemory)?;
        let (SymbolicCholeskyRaw::Supernodal(raw), Some(permutation)) = (symbolic.raw(), symbolic.perm()) else {
            return Err(StopReason::Numerical);
        };
        let (order, position) = permutation.arrays();
        let count = raw.n_supernodes();
        let own = |supernode: usize| raw.supernode_begin()[supernode]..raw.supernode_end()[supernode];
        let owners: Vec<_> = (0..count).flat_map(|supernode| own(supernode).map(move |_| supernode)).collect();
        let parent = |supernode| raw.supernode(supernode).pattern().iter().min().map(|&first| owners[first as usize]);
        let parents: Vec<_> = (0..count).map(parent).collect();

        let owner = |row: usize, col: usize| owners[position[row].min(position[col]) as usize];
        let mut starts = vec![0; count + 1];
        lower.entries().for_each(|(row, col)| starts[owner(row, col) + 1] += 1);
        (0..count).for_each(|supernode| starts[supernode + 1] += starts[supernode]);
        let (mut entries, mut next) = (plan::try_zeros(lower.num_entries())?, starts.clone());
        for (source, (row, col)) in lower.entries().enumerate() {
            let place = &mut next[owner(row, col)];
            entries[*place] = Entry { row: row as u32, col: col as u32, source: source as u32 };
            *place += 1;
        }

        let mut children = vec![0; count];
        parents.iter().flatten().for_each(|&parent| children[parent] += 1);
        let mut nodes = Vec::new();
        let describe = |supernode: usize| {
            let first = nodes.len();
            let positions = own(supernode).chain(raw.supernode(supernode).pattern().iter().copied());
            nodes.extend(positions.map(|position| order[position as usize]));
            Supernode {
                nodes: first..nodes.len(),
                width: own(supernode).len(),
                entries: starts[supernode]..starts[supernode + 1],
                children: children[supernode],
            }
        };
        let supernodes = postorder(&parents).into_iter().map(describe).collect();
        Ok(Self { supernodes, nodes, entries, factor_len: symbolic.len_val() })
    }
}

/// Every parent must have a higher number than its children.
fn postorder(parents: &[Option<usize>]) -> Vec<usize> {
    let count = parents.len();
    let mut sizes = vec![1; count + 1];
    (0..count).for_each(|node| sizes[parents[node].unwrap_or(count)] += sizes[node]);
    // Each subtree fills its range from the end.
    let (mut ends, mut order) = (vec![count; count + 1], vec![0; count]);
    for node in (0..count).rev() {
        let parent = parents[node].unwrap_or(count);
        ends[node] = ends[parent] - 1;
        order[ends[node]] = node;
        ends[parent] -= sizes[node];
    }
    order
}

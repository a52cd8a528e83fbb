//! Chooses which columns to eliminate, and the pivot order, by predicted work.

use crate::problem::Compressed;
use crate::solve::StopReason;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// Multiplications that a dense kernel does in the time of one sparse operation.
const DENSE_SPEEDUP: f64 = 10.0;
const SOLVES_PER_ITERATION: f64 = 4.0;
/// What an entry of a kept column must save in each iteration to pay for ordering it and for the extra refinement.
const KEPT_ENTRY_WORK: f64 = 60.0;
/// The work of a factorisation for each entry of the factor, beyond its multiplications.
const FACTOR_ENTRY_WORK: f64 = 8.0;
/// The ordering holds both triangles, with room to spare, under signed 32-bit indices.
const MOST_ENTRIES: usize = i32::MAX as usize / 3;

/// The form in which the system is factorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve) enum Formulation {
    /// Whichever is predicted to be fastest, which may be normal equations bordered by the dense columns.
    Cheapest,
    Augmented,
}

/// One triangle of a symmetric matrix, by column, with its diagonal.
pub(super) struct Pattern {
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
}

impl Pattern {
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn span(&self, lane: usize) -> std::ops::Range<usize> {
        self.starts[lane] as usize..self.starts[lane + 1] as usize
    }

    pub fn as_faer(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_unsorted_checked(self.size(), self.size(), &self.starts, None, &self.indices)
    }

    /// The pattern in which each entry `(index, lane)` has moved to `place(index, lane)`.
    pub fn rearranged(&self, place: impl Fn(u32, u32) -> (u32, u32)) -> Result<Self, StopReason> {
        let entries =
            || (0..self.size()).flat_map(|lane| self.indices[self.span(lane)].iter().map(move |&i| (i, lane as u32)));
        let mut starts = vec![0; self.size() + 1];
        entries().for_each(|(index, lane)| starts[place(index, lane).1 as usize + 1] += 1);
        for lane in 0..self.size() {
            starts[lane + 1] += starts[lane];
        }
        let mut next = starts.clone();
        let mut indices = try_zeros(self.indices.len())?;
        entries().for_each(|(index, lane)| {
            let (index, lane) = place(index, lane);
            indices[next[lane as usize] as usize] = index;
            next[lane as usize] += 1;
        });
        Ok(Self { starts, indices })
    }
}

pub(super) fn try_zeros<T: Clone + Default>(len: usize) -> Result<Vec<T>, StopReason> {
    let mut zeros = Vec::new();
    zeros.try_reserve_exact(len).map_err(|_| StopReason::OutOfMemory)?;
    zeros.resize(len, T::default());
    Ok(zeros)
}

pub(super) struct Plan {
    /// The columns that stay in the factorised matrix, in increasing order.
    pub kept: Vec<usize>,
    /// The pivot position of each row, then of each kept column.
    pub position: Vec<u32>,
    /// The upper triangle, before it is put in pivot order.
    pub pattern: Pattern,
    pub factor_work: f64,
    pub solve_work: f64,
}

impl Plan {
    pub fn choose(
        columns: &Compressed,
        couplings: &Compressed,
        num_rows: usize,
        formulation: Formulation,
    ) -> Result<Self, StopReason> {
        let rows = columns.transposed(num_rows);
        let mut coupled = vec![false; columns.num_lanes()];
        for col in 0..couplings.num_lanes() {
            couplings.lane(col).for_each(|(other, _)| (coupled[col], coupled[other]) = (true, true));
        }
        let typical = columns.num_entries() / columns.num_lanes().max(1);
        // An uncoupled column with one entry only adds to the diagonal, so it is always eliminated.
        let limits = match formulation {
            Formulation::Cheapest => vec![usize::MAX, (8 * typical).max(30), 1],
            Formulation::Augmented => vec![1],
        };
        let mut candidates: Vec<_> = limits.into_iter().map(|limit| Candidate::new(columns, &coupled, limit)).collect();
        candidates.dedup_by_key(|candidate| candidate.kept_entries);
        candidates.sort_by(|a, b| a.least_work().total_cmp(&b.least_work()));

        let mut best = (f64::INFINITY, Err(StopReason::OutOfMemory));
        for candidate in candidates {
            // This is what keeps the pattern of a dense column's outer product from ever being formed.
            if candidate.least_work() >= best.0 {
                break;
            }
            let Ok(plan) = Self::order(columns, couplings, &rows, &candidate, best.0) else { continue };
            let handicap = if plan.kept.is_empty() { 1.0 } else { 1.5 };
            let work = handicap * (plan.factor_work + SOLVES_PER_ITERATION * plan.solve_work);
            if work < best.0 {
                best = (work, Ok(plan));
            }
        }
        best.1
    }

    /// Orders by approximate minimum degree (Amestoy, Davis and Duff, 1996). Gives up on a pattern too large to need
    /// less work than `budget`.
    fn order(
        columns: &Compressed,
        couplings: &Compressed,
        rows: &Compressed,
        candidate: &Candidate,
        budget: f64,
    ) -> Result<Self, StopReason> {
        let kept: Vec<_> = (0..columns.num_lanes()).filter(|&col| candidate.keeps[col]).collect();
        let affordable = (budget - candidate.products) / (FACTOR_ENTRY_WORK + SOLVES_PER_ITERATION);
        let pattern =
            upper_pattern(columns, couplings, rows, &kept, &candidate.keeps, MOST_ENTRIES.min(affordable as usize))?;
        let size = pattern.size();
        let (mut order, mut position) = (vec![0; size], vec![0; size]);
        let scratch = amd::order_maybe_unsorted_scratch::<u32>(size, pattern.indices.len());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| StopReason::OutOfMemory)?;
        let stack = MemStack::new(&mut scratch);
        let count = amd::order_maybe_unsorted(&mut order, &mut position, pattern.as_faer(), Default::default(), stack)
            .map_err(|_| StopReason::OutOfMemory)?;
        let factor_work = candidate.products + count.n_mult_subs_ldl / DENSE_SPEEDUP + FACTOR_ENTRY_WORK * count.n_div;
        let entries = columns.num_entries() + couplings.num_entries();
        let solve_work = count.n_div + 3.0 * entries as f64 + 10.0 * (columns.num_lanes() + size) as f64;
        Ok(Self { kept, position, pattern, factor_work, solve_work })
    }

    fn num_rows(&self) -> usize {
        self.position.len() - self.kept.len()
    }

    /// The node of each row.
    pub fn row_nodes(&self) -> impl Iterator<Item = usize> {
        self.position[..self.num_rows()].iter().map(|&node| node as usize)
    }

    /// Each kept column with its node.
    pub fn kept_nodes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.kept.iter().zip(&self.position[self.num_rows()..]).map(|(&col, &node)| (col, node as usize))
    }
}

/// What the column lengths alone tell about eliminating the uncoupled columns up to some length.
struct Candidate {
    keeps: Vec<bool>,
    products: f64,
    longest: f64,
    kept_entries: usize,
}

impl Candidate {
    fn new(columns: &Compressed, coupled: &[bool], limit: usize) -> Self {
        let mut candidate = Self { keeps: coupled.to_vec(), products: 0.0, longest: 0.0, kept_entries: 0 };
        for (len, keep) in columns.starts.windows(2).map(|span| span[1] - span[0]).zip(&mut candidate.keeps) {
            *keep |= len > limit;
            if *keep {
                candidate.kept_entries += len;
            } else {
                candidate.products += len as f64 * (len + 1) as f64 / 2.0;
                candidate.longest = candidate.longest.max(len as f64);
            }
        }
        candidate
    }

    /// An eliminated column leaves a dense block of its own length.
    fn least_work(&self) -> f64 {
        let block = self.longest.powi(3) / (6.0 * DENSE_SPEEDUP) + SOLVES_PER_ITERATION * self.longest.powi(2);
        self.products + block + KEPT_ENTRY_WORK * self.kept_entries as f64
    }
}

/// The rows come first and the kept columns after them. Each column of `columns` is sorted by row.
fn upper_pattern(
    columns: &Compressed,
    couplings: &Compressed,
    rows: &Compressed,
    kept: &[usize],
    keeps: &[bool],
    most_entries: usize,
) -> Result<Pattern, StopReason> {
    let num_rows = rows.num_lanes();
    let mut pattern = Pattern { starts: vec![0], indices: Vec::new() };
    let mut seen_in = vec![usize::MAX; num_rows];
    let mut col_nodes = vec![0; couplings.num_lanes()];
    for node in 0..num_rows + kept.len() {
        let indices = &mut pattern.indices;
        if indices.len() > most_entries || indices.try_reserve(num_rows + kept.len() + 1).is_err() {
            return Err(StopReason::OutOfMemory);
        }
        if node < num_rows {
            for column in rows.lane(node).filter(|&(col, _)| !keeps[col]).map(|(col, _)| columns.lane(col)) {
                for (row, _) in column.take_while(|&(row, _)| row < node) {
                    if std::mem::replace(&mut seen_in[row], node) != node {
                        indices.push(row as u32);
                    }
                }
            }
        } else {
            let col = kept[node - num_rows];
            indices.extend(columns.lane(col).map(|(row, _)| row as u32));
            if col < couplings.num_lanes() {
                col_nodes[col] = node as u32;
                indices.extend(couplings.lane(col).map(|(other, _)| col_nodes[other]));
            }
        }
        indices.push(node as u32);
        pattern.starts.push(indices.len() as u32);
    }
    Ok(pattern)
}

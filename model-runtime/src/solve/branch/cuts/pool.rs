//! The cuts found so far, and the choice of those worth adding.

use super::effort::{Effort, Family};
use super::inequality::Inequality;
use super::knapsack::LEAST_EFFICACY;
use super::space::ON_BOUND;
use super::{Cuts, Depth};
use crate::problem::{Bounds, Problem};
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The rounds that a cut may be slack before it is forgotten.
const MAX_AGE: u32 = 30;
const MAX_POOLED: usize = 3000;
/// The greatest cosine between two cuts of one round.
const MAX_PARALLELISM: f64 = 0.3;
/// A cut with this share of the best score may be closer to the others.
const GOOD_SCORE_SHARE: f64 = 0.5;
const MAX_GOOD_PARALLELISM: f64 = 0.9;
/// Beyond the first few, a cut must have this share of the best score.
const LEAST_SCORE_SHARE: f64 = 0.1;
const FEW_CUTS: usize = 5;

struct Pooled {
    cut: Inequality,
    family: Family,
    norm: f64,
    fingerprint: u64,
    age: u32,
}

#[derive(Default)]
pub(super) struct Pool {
    cuts: Vec<Pooled>,
    fingerprints: HashSet<u64>,
}

impl Pool {
    pub fn add(&mut self, family: Family, cut: Inequality) {
        let (norm, mut hasher) = (cut.norm(), DefaultHasher::new());
        let rounded = |value: f64| ((value / norm) as f32).to_bits();
        cut.terms.iter().for_each(|&(col, value)| (col, rounded(value)).hash(&mut hasher));
        rounded(cut.limit).hash(&mut hasher);
        let fingerprint = hasher.finish();
        if self.fingerprints.insert(fingerprint) {
            // A cut that is never chosen soon goes.
            self.cuts.push(Pooled { cut, family, norm, fingerprint, age: MAX_AGE - 3 });
        }
    }

    /// Deep and sparse cuts, no two of them nearly parallel.
    pub fn select(&mut self, relaxation: &Problem, point: &[f64], depth: Depth, effort: &mut Effort) -> Cuts {
        let (max_cuts, mut entries_left) = match depth {
            Depth::Root => (300, 1000 + 2 * point.len()),
            Depth::Node => (20, 200 + point.len() / 4),
        };
        let ranked = self.rank(&relaxation.col_bounds, point);
        let best_score = ranked.first().map_or(0.0, |best| best.0);
        let mut cuts = Cuts::default();
        // By column, the chosen cuts' positions and coefficients at unit length.
        let mut chosen = vec![Vec::<(usize, f64)>::new(); point.len()];
        for (score, position) in ranked {
            let (Pooled { cut, family, norm, age, .. }, count) = (&mut self.cuts[position], cuts.bounds.len());
            if count == max_cuts || (score < LEAST_SCORE_SHARE * best_score && count >= FEW_CUTS) {
                break;
            }
            if cut.terms.len() > entries_left {
                continue;
            }
            let mut products = vec![0.0; count];
            for &(col, value) in &cut.terms {
                chosen[col].iter().for_each(|&(other, entry)| products[other] += value * entry);
            }
            let limit = if score >= GOOD_SCORE_SHARE * best_score { MAX_GOOD_PARALLELISM } else { MAX_PARALLELISM };
            if products.iter().all(|&product| product <= limit * *norm) {
                (entries_left, *age) = (entries_left - cut.terms.len(), 0);
                for &(col, value) in &cut.terms {
                    cuts.rows.push(col, value);
                    chosen[col].push((count, value / *norm));
                }
                cuts.rows.finish_lane();
                effort.credit(*family, score);
                cuts.bounds.push(Bounds::new(f64::NEG_INFINITY, cut.limit));
            }
        }
        self.forget_old();
        cuts
    }

    /// The scores and positions of the violated cuts, the best first. Ages all but the tight cuts.
    fn rank(&mut self, bounds: &[Bounds], point: &[f64]) -> Vec<(f64, usize)> {
        let mut ranked = Vec::new();
        for (position, Pooled { cut, norm, age, .. }) in self.cuts.iter_mut().enumerate() {
            let violation = cut.violation(point);
            *age += u32::from(violation.abs() > ON_BOUND);
            if violation > LEAST_EFFICACY * norm.max(1.0) {
                // Only the columns that can move to meet the cut count towards its distance.
                let can_help = |&&(col, value): &&(usize, f64)| {
                    (point[col] - if value > 0.0 { bounds[col].lo } else { bounds[col].hi }).abs() > ON_BOUND
                };
                let squares: f64 = cut.terms.iter().filter(can_help).map(|term| term.1 * term.1).sum();
                let distance = violation / (squares.sqrt() + 0.1 * *norm);
                ranked.push((distance / (cut.terms.len() as f64).sqrt(), position));
            }
        }
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        ranked
    }

    fn forget_old(&mut self) {
        if self.cuts.len() > MAX_POOLED {
            self.cuts.sort_by_key(|pooled| pooled.age);
            self.cuts[MAX_POOLED..].iter_mut().for_each(|pooled| pooled.age = MAX_AGE);
        }
        for old in self.cuts.extract_if(.., |pooled| pooled.age >= MAX_AGE) {
            self.fingerprints.remove(&old.fingerprint);
        }
    }
}

//! The cuts found so far, and the choice of those worth adding.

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
const MAX_PARALLELISM: f64 = 0.7;
/// A cut must score this share of the best one.
const LEAST_SCORE_SHARE: f64 = 0.01;

struct Pooled {
    cut: Inequality,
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
    pub fn add(&mut self, cut: Inequality) {
        let (norm, mut hasher) = (cut.norm(), DefaultHasher::new());
        let rounded = |value: f64| ((value / norm) as f32).to_bits();
        cut.terms.iter().for_each(|&(col, value)| (col, rounded(value)).hash(&mut hasher));
        rounded(cut.limit).hash(&mut hasher);
        let fingerprint = hasher.finish();
        if self.fingerprints.insert(fingerprint) {
            // A cut that is never chosen soon goes.
            self.cuts.push(Pooled { cut, norm, fingerprint, age: MAX_AGE - 3 });
        }
    }

    /// Deep and sparse cuts, no two of them nearly parallel.
    pub fn select(&mut self, relaxation: &Problem, point: &[f64], depth: Depth) -> Cuts {
        let (max_cuts, mut entries_left) = match depth {
            Depth::Root => (300, 1000 + 2 * point.len()),
            Depth::Node => (20, 200 + point.len() / 4),
        };
        let ranked = self.rank(&relaxation.col_bounds, point);
        let least_score = ranked.first().map_or(0.0, |best| LEAST_SCORE_SHARE * best.0);
        let (mut cuts, mut chosen) = (Cuts::default(), Vec::<usize>::new());
        let mut direction = vec![0.0; point.len()];
        for (_, position) in ranked.into_iter().take_while(|entry| entry.0 >= least_score) {
            let Pooled { cut, norm, .. } = &self.cuts[position];
            if chosen.len() == max_cuts || cut.terms.len() > entries_left {
                continue;
            }
            cut.terms.iter().for_each(|&(col, value)| direction[col] = value / norm);
            let is_distinct = chosen
                .iter()
                .map(|&other| &self.cuts[other])
                .all(|other| other.cut.violation(&direction) + other.cut.limit <= MAX_PARALLELISM * other.norm);
            cut.terms.iter().for_each(|&(col, _)| direction[col] = 0.0);
            if is_distinct {
                entries_left -= cut.terms.len();
                cut.terms.iter().for_each(|&(col, value)| cuts.rows.push(col, value));
                cuts.rows.finish_lane();
                cuts.bounds.push(Bounds::new(f64::NEG_INFINITY, cut.limit));
                chosen.push(position);
            }
        }
        chosen.into_iter().for_each(|position| self.cuts[position].age = 0);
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

//! Clique cuts, after Atamtürk, Nemhauser and Savelsbergh, "Conflict graphs in solving integer programming problems" (2000).

use super::inequality::Inequality;
use crate::problem::{Bounds, Problem};
use crate::solve::presolve::Literal;

const NEGLIGIBLE: f64 = 1e-6;

/// Literals of which at most one can hold.
pub(super) struct Conflicts {
    cliques: Vec<Vec<Literal>>,
    /// By literal, the cliques that it is in, and the literals that it excludes besides.
    memberships: Vec<Vec<u32>>,
    pairs: Vec<Vec<Literal>>,
}

impl Conflicts {
    fn empty(num_cols: usize) -> Self {
        Self { cliques: Vec::new(), memberships: vec![Vec::new(); 2 * num_cols], pairs: vec![Vec::new(); 2 * num_cols] }
    }

    /// From each side of each row, the heaviest literals, as long as no two of them fit together.
    pub fn of_rows(problem: &Problem, integer: &[bool]) -> Self {
        let mut conflicts = Self::empty(problem.num_cols());
        for (row, bounds) in problem.row_bounds.iter().enumerate() {
            for (sign, limit) in [(1.0, bounds.hi), (-1.0, -bounds.lo)].into_iter().filter(|side| side.1.is_finite()) {
                let (mut room, mut mass, mut weighted) = (limit, 1.0, Vec::new());
                for (col, value) in problem.rows.lane(row) {
                    let (value, range) = (sign * value, problem.col_bounds[col]);
                    let least = value * if value > 0.0 { range.lo } else { range.hi };
                    (room, mass) = (room - least, mass + least.abs());
                    if integer[col] && range == Bounds::new(0.0, 1.0) {
                        weighted.push((value.abs(), Literal::new(col, value > 0.0)));
                    }
                }
                weighted.sort_by(|left, right| right.0.total_cmp(&left.0));
                let clashes =
                    weighted.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room + NEGLIGIBLE * mass).count();
                conflicts.add_clique(weighted.iter().take(clashes + 1).map(|entry| entry.1).collect());
            }
        }
        conflicts
    }

    fn add_clique(&mut self, clique: Vec<Literal>) {
        if clique.len() > 1 {
            clique.iter().for_each(|literal| self.memberships[literal.index()].push(self.cliques.len() as u32));
            self.cliques.push(clique);
        }
    }

    pub fn add_pair(&mut self, first: Literal, second: Literal) {
        self.pairs[first.index()].push(second);
        self.pairs[second.index()].push(first);
    }

    /// May repeat a literal.
    fn neighbours(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        let in_cliques = self.memberships[literal.index()].iter().flat_map(|&clique| &self.cliques[clique as usize]);
        in_cliques.chain(&self.pairs[literal.index()]).copied().filter(move |other| other.col() != literal.col())
    }
}

/// Grows a heavy clique from each fractional literal, and extends the violated ones by literals that do not hold.
pub(super) fn separate(conflicts: &Conflicts, point: &[f64], work_limit: usize) -> Vec<Inequality> {
    let mut literals: Vec<_> = (0..point.len())
        .filter(|&col| point[col] > NEGLIGIBLE && point[col] < 1.0 - NEGLIGIBLE)
        .flat_map(|col| [false, true].map(|is_one| Literal::new(col, is_one)))
        .filter(|&literal| conflicts.neighbours(literal).next().is_some())
        .collect();
    literals.sort_by(|left, right| right.truth(point).total_cmp(&left.truth(point)));
    let (adjacent, mut work) = (adjacency(conflicts, &literals, 10 * work_limit), 0);
    let (mut cuts, mut is_covered) = (Vec::new(), vec![false; literals.len()]);
    let mut marks = vec![0; conflicts.pairs.len()];
    for start in 0..literals.len() {
        if is_covered[start] || work > work_limit {
            continue;
        }
        let (mut members, mut candidates) = (vec![start], adjacent[start].clone());
        while let Some(&heaviest) = candidates.first() {
            work += candidates.len();
            members.push(heaviest);
            candidates.retain(|other| adjacent[heaviest].binary_search(other).is_ok());
        }
        if members.iter().map(|&member| literals[member].truth(point)).sum::<f64>() > 1.001 {
            members.iter().for_each(|&member| is_covered[member] = true);
            let mut clique: Vec<_> = members.iter().map(|&member| literals[member]).collect();
            extend(conflicts, &mut clique, &mut marks, &mut work, work_limit / 2);
            let terms =
                clique.iter().map(|literal| (literal.col(), if literal.is_one() { 1.0 } else { -1.0 })).collect();
            cuts.push(Inequality {
                terms,
                limit: 1.0 - clique.iter().filter(|literal| !literal.is_one()).count() as f64,
            });
        }
    }
    cuts
}

/// For each of `literals`, the sorted positions of those that it conflicts with.
fn adjacency(conflicts: &Conflicts, literals: &[Literal], work_limit: usize) -> Vec<Vec<usize>> {
    let mut positions = vec![None; conflicts.pairs.len()];
    literals.iter().enumerate().for_each(|(position, literal)| positions[literal.index()] = Some(position));
    let mut work = 0;
    let list = |&literal: &Literal| {
        let mut list = Vec::new();
        if work < work_limit {
            list.extend(
                conflicts.neighbours(literal).inspect(|_| work += 1).filter_map(|other| positions[other.index()]),
            );
        }
        list.sort_unstable();
        list.dedup();
        list
    };
    literals.iter().map(list).collect()
}

/// The `work` so far serves as a fresh stamp for `marks`.
fn extend(conflicts: &Conflicts, clique: &mut Vec<Literal>, marks: &mut [usize], work: &mut usize, work_limit: usize) {
    if *work > work_limit {
        return;
    }
    let (mut candidates, mut next): (Vec<_>, _) = (conflicts.neighbours(clique[0]).collect(), 1);
    while !candidates.is_empty() && *work <= work_limit {
        if next == clique.len() {
            clique.push(candidates[0]);
        }
        *work += candidates.len();
        let stamp = *work;
        *work += conflicts.neighbours(clique[next]).map(|other| marks[other.index()] = stamp).count() / 4;
        candidates.retain(|other| std::mem::take(&mut marks[other.index()]) == stamp);
        next += 1;
    }
}

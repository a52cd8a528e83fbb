//! Small problems at the edges of what is valid.

use super::{INF, assert_close, optimum, outcomes, problem};
use crate::problem::{Col, Problem, Row};
use crate::solve::{Infeasibility, Outcome};

const FREE: (f64, f64) = (-INF, INF);
const POSITIVE: (f64, f64) = (0.0, INF);

#[track_caller]
fn assert_values(problem: &Problem, values: &[f64]) {
    for outcome in outcomes(problem) {
        assert_close(&optimum(outcome, problem).values, values, 1e-7, problem);
    }
}

#[test]
fn duals_are_the_change_per_unit_of_the_bound() {
    let rows: [(f64, &[f64], f64); 3] =
        [(-INF, &[1.0, 0.0, 0.0], 4.0), (-INF, &[0.0, 2.0, 1.0], 12.0), (-18.0, &[-3.0, -2.0, 0.0], INF)];
    let plan = Problem { offset: 1.0, ..problem(&[-3.0, -5.0, 1.0], &[POSITIVE; 3], &rows) };
    for answer in outcomes(&plan).map(|outcome| optimum(outcome, "plan")) {
        assert_close(&[answer.objective], &[-35.0], 1e-9, "objective");
        assert_close(&answer.values, &[2.0, 6.0, 0.0], 1e-8, "values");
        assert_close(&answer.activities, &[2.0, 12.0, -18.0], 1e-8, "activities");
        assert_close(&answer.duals, &[0.0, -1.5, 1.0], 1e-8, "duals");
        assert_close(&answer.reduced_costs, &[0.0, 0.0, 2.5], 1e-8, "reduced costs");
    }
}

#[test]
fn empty_and_unconstrained_problems_are_ordinary() {
    assert_values(&Problem::default(), &[]);
    assert_values(&problem(&[], &[], &[(-1.0, &[], 1.0)]), &[]);
    assert_values(&problem(&[1.0, -1.0, 2.0], &[(2.0, INF), (-INF, 3.0), (5.0, 5.0)], &[]), &[2.0, 3.0, 5.0]);
    assert_values(&problem(&[1.0], &[POSITIVE], &[(-INF, &[1.0], INF)]), &[0.0]);
}

#[test]
fn dependent_equations_in_free_columns_are_solved() {
    let rows: [(f64, &[f64], f64); 3] = [(3.0, &[1.0, 1.0], 3.0), (1.0, &[1.0, -1.0], 1.0), (4.0, &[2.0, 0.0], 4.0)];
    assert_values(&problem(&[1.0, 7.0], &[FREE; 2], &rows), &[2.0, 1.0]);
}

#[test]
fn equations_without_any_bound_are_solved_to_full_accuracy() {
    let rows: [(f64, &[f64], f64); 2] = [(3.0, &[-3.0, -1.0], 3.0), (5.0, &[1.0, 2.0], 5.0)];
    for outcome in outcomes(&problem(&[3.0, 0.0], &[FREE; 2], &rows)) {
        assert_close(&optimum(outcome, "equations").values, &[-2.2, 3.6], 1e-11, "values");
    }
}

#[test]
fn extreme_data_is_taken_literally() {
    assert_values(&problem(&[1.0], &[POSITIVE], &[(1.0, &[1e-12], INF)]), &[1e12]);
    assert_values(&problem(&[-1.0, 0.0], &[POSITIVE, (0.0, 1.0)], &[(-INF, &[1e-10, -1.0], 0.0)]), &[1e10, 1.0]);
    assert_values(&problem(&[-1.0], &[(0.0, 1e15)], &[]), &[1e15]);
    for size in [1e9, 1e20, 1e30, 1e300] {
        let rows: [(f64, &[f64], f64); 2] = [(3.0, &[1.0, 1.0], size), (-size, &[1.0, -1.0], 1.0)];
        assert_values(&problem(&[1.0, 2.0], &[(-size, size); 2], &rows), &[2.0, 1.0]);
    }
    for unit in [1e-12, 1e12] {
        assert_values(&problem(&[unit, 2.0 * unit], &[POSITIVE; 2], &[(1.0, &[1.0, 1.0], INF)]), &[1.0, 0.0]);
    }
}

#[test]
fn data_that_overflows_gives_no_false_proof() {
    for size in [f64::MAX, 1e200, 1e-200, 5e-324] {
        let rows: [(f64, &[f64], f64); 2] = [(-size, &[size, 1.0], size), (0.0, &[1.0, size], INF)];
        for outcome in outcomes(&problem(&[size, -size], &[(-1.0, 1.0); 2], &rows)) {
            assert!(matches!(outcome, Outcome::Solved(_) | Outcome::Stopped(_)), "{size}: {outcome:?}");
        }
    }
}

#[test]
fn crossed_bounds_are_named() {
    for outcome in outcomes(&problem(&[0.0; 2], &[FREE, (1.0, 0.0)], &[])) {
        assert!(matches!(outcome, Outcome::Infeasible(Infeasibility::EmptyColumnBounds(Col(1)))));
    }
    for outcome in outcomes(&problem(&[0.0], &[FREE], &[(INF, &[1.0], INF)])) {
        assert!(matches!(outcome, Outcome::Infeasible(Infeasibility::EmptyRowBounds(Row(0)))));
    }
}

#[test]
fn a_false_row_without_columns_is_its_own_proof() {
    for outcome in outcomes(&problem(&[1.0], &[POSITIVE], &[(1.0, &[0.0], 2.0)])) {
        assert!(matches!(outcome, Outcome::Infeasible(Infeasibility::Farkas(proof)) if proof == [1.0]));
    }
}

#[test]
fn a_ray_without_a_feasible_point_is_infeasible() {
    let rows: [(f64, &[f64], f64); 2] = [(1.0, &[1.0, -1.0], INF), (1.0, &[-1.0, 1.0], INF)];
    for outcome in outcomes(&problem(&[-1.0, -1.0], &[POSITIVE; 2], &rows)) {
        let Outcome::Infeasible(Infeasibility::Farkas(proof)) = outcome else { panic!("{outcome:?}") };
        assert_close(&proof, &[1.0, 1.0], 1e-9, "proof");
    }
}

#[test]
fn an_unbounded_problem_has_a_point_and_a_ray() {
    for outcome in outcomes(&problem(&[-1.0, 0.0], &[POSITIVE; 2], &[(3.0, &[2.0, -1.0], 3.0)])) {
        let Outcome::Unbounded(proof) = outcome else { panic!("{outcome:?}") };
        assert_close(&proof.ray, &[0.5, 1.0], 1e-9, "ray");
        assert_close(&[2.0 * proof.point[0] - proof.point[1]], &[3.0], 1e-6, "point");
    }
}

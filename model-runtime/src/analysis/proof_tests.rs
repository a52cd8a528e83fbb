//! Every claim about a random expression is checked at sampled points.

use super::semidefinite::is_positive_semidefinite;
use super::{activity, curvatures, estimator, initial_estimators, is_integral, monotonicity, tighten};
use crate::expr::testing::{Generator, Hypot, deep_chain, doubling_graph, on_small_stack};
use crate::expr::{
    Curvature, Domains, Expr, Graph, Id, Interval, Kind, Monotonicity, Side, Undefined, Var, evaluate_all,
};
use fastrand::Rng;

const CASES: u64 = 4000;

fn var(position: usize) -> Var {
    Var(Id::NONE.plus(position))
}

/// Three variables, of which the last may be an integer.
#[derive(Debug)]
struct Region {
    bounds: [(f64, f64); 3],
    has_integer: bool,
}

impl Domains for Region {
    fn bounds(&self, var: Var) -> (f64, f64) {
        self.bounds[var.position()]
    }

    fn is_integer(&self, var: Var) -> bool {
        self.has_integer && var.position() == 2
    }

    fn fixed_value(&self, _: Var) -> Option<f64> {
        None
    }
}

impl Region {
    fn random(rng: &mut Rng) -> Self {
        const ENDS: [f64; 10] = [f64::NEG_INFINITY, -4.0, -1.0, -0.25, 0.0, 0.0, 0.5, 1.0, 3.0, f64::INFINITY];
        let bounds = [(); 3].map(|()| {
            let (a, b) = (ENDS[rng.usize(..9)], ENDS[rng.usize(1..10)]);
            (a.min(b), a.max(b))
        });
        Self { bounds, has_integer: bounds[2].0.ceil() <= bounds[2].1 && rng.bool() }
    }

    fn sample(&self, rng: &mut Rng) -> [f64; 3] {
        let mut point = self.bounds.map(|(lo, hi)| {
            let (lo, hi) = (lo.max(-8.0), hi.min(8.0));
            [lo, hi, 0f64.clamp(lo, hi)].get(rng.usize(..10)).copied().unwrap_or(lo + (hi - lo) * rng.f64())
        });
        if self.has_integer {
            point[2] = point[2].round().clamp(self.bounds[2].0.ceil(), self.bounds[2].1.floor());
        }
        point
    }
}

/// `None` where the expression is undefined, or so large within that rounding would hide what is being tested.
fn value(expr: &Expr, point: &[f64]) -> Option<f64> {
    let graph = Graph::new([expr], &Undefined);
    let values = evaluate_all(&graph, &Undefined, point);
    Some(values[graph.roots()[0]]).filter(|root| !root.is_nan() && !values.iter().any(|value| value.abs() > 1e6))
}

fn at_most(small: f64, large: f64) -> bool {
    small <= large + 1e-7 * (1.0 + large.abs())
}

/// Built from the pieces that the rules for powers and quadratics know, so that many are convex and many nearly so.
fn signomial(rng: &mut Rng) -> Expr {
    let mut pool: Vec<Expr> = (0..3).map(|position| Expr::var(var(position))).collect();
    for _ in 0..rng.usize(2..8) {
        let [a, b] = [pool.len().saturating_sub(2), 0].map(|from| pool[rng.usize(from..pool.len())].clone());
        let number = [-2.0, -1.0, -0.5, 0.25, 0.5, 1.5, 2.0, 3.0][rng.usize(..8)];
        pool.push(match rng.u8(..14) {
            0 | 1 => a * b,
            2 => a / b,
            3 | 4 => a.powf(number),
            5 => a + b,
            6 => a * number + 1.0,
            7 => a.squared() + number * &a * &b + b.squared(),
            8 => a.sqrt(),
            9 => a.exp(),
            10 => a.ln(),
            11 => a.abs(),
            12 => a.max(b),
            _ => (if rng.bool() { &a / &b } else { &b / &a }).ln() * b,
        });
    }
    pool.pop().unwrap()
}

/// Runs `check` on random cases, and requires that it met at least `least` claims worth checking.
fn for_random_cases(least: usize, check: impl Fn(&Expr, &Region, &mut Rng) -> bool) {
    let claims = (0..CASES).filter(|&seed| {
        let mut generator = Generator::new(seed, (0..3).map(|position| Expr::var(var(position)))).with_operator(Hypot);
        let expr =
            if seed % 2 == 0 { generator.expr(1 + (seed / 2 % 3) as u32) } else { signomial(&mut generator.rng) };
        check(&expr, &Region::random(&mut generator.rng), &mut generator.rng)
    });
    let claims = claims.count();
    assert!(claims >= least, "only {claims} claims");
}

fn samples(expr: &Expr, region: &Region, rng: &mut Rng) -> Vec<([f64; 3], f64)> {
    (0..12).map(|_| region.sample(rng)).filter_map(|point| Some((point, value(expr, &point)?))).collect()
}

#[test]
fn activity_and_integrality_hold() {
    for_random_cases(1000, |expr, region, rng| {
        let (range, integral) = (activity(expr, &Undefined, region), is_integral(expr, &Undefined, region));
        for (point, value) in samples(expr, region, rng) {
            let slack = Interval::point(value) * Interval::new(1.0 - 1e-14, 1.0 + 1e-14);
            assert!(range.meets(slack), "{expr:?} is {value} at {point:?}, outside {range} on {region:?}");
            assert!(!integral || (value - value.round()).abs() < 1e-9, "{expr:?} is {value} at {point:?}");
        }
        (range.hi() - range.lo()).is_finite()
    });
}

#[test]
fn propagation_loses_no_point() {
    for_random_cases(1000, |expr, region, rng| {
        let samples = samples(expr, region, rng);
        let [(_, a), (_, b), ..] = samples[..] else { return false };
        let target = Interval::new(a.min(b), a.max(b));
        let tightened = tighten(&[(expr.clone(), target + Interval::new(-1e-8, 1e-8))], &Undefined, region);
        let bounds = tightened.unwrap_or_else(|_| panic!("{expr:?} reaches {target} on {region:?}"));
        for (point, _) in samples.iter().filter(|(_, value)| target.contains(*value)) {
            let kept = bounds.iter().all(|(var, range)| range.contains(point[var.position()]));
            assert!(kept, "{expr:?} is in {target} at {point:?}, outside {bounds:?} on {region:?}");
        }
        bounds.iter().any(|&(var, range)| (range.lo(), range.hi()) != region.bounds(var))
    });
}

#[test]
fn monotonicity_holds() {
    for_random_cases(400, |expr, region, rng| {
        let claim = monotonicity(expr, var(0), &Undefined, region);
        for (point, here) in samples(expr, region, rng) {
            let other = [region.sample(rng)[0], point[1], point[2]];
            let Some(there) = value(expr, &other) else { continue };
            let (before, after) = if point[0] <= other[0] { (here, there) } else { (there, here) };
            let holds =
                (!claim.never_falls() || at_most(before, after)) && (!claim.never_rises() || at_most(after, before));
            assert!(holds, "{expr:?} is not {claim:?} from {point:?} to {other:?} on {region:?}");
        }
        matches!(claim, Monotonicity::Increasing | Monotonicity::Decreasing)
    });
}

#[test]
fn curvature_holds_on_a_convex_domain() {
    for_random_cases(600, |expr, region, rng| {
        let claim = curvatures([expr], &Undefined, region)[0];
        if claim == Curvature::Unknown {
            return false;
        }
        for pair in samples(expr, region, rng).windows(2) {
            let middle = [0, 1, 2].map(|position| pair[0].0[position].midpoint(pair[1].0[position]));
            let graph = Graph::new([expr], &Undefined);
            let (curve, chord) =
                (evaluate_all(&graph, &Undefined, &middle)[graph.roots()[0]], pair[0].1.midpoint(pair[1].1));
            let holds = (!claim.is_convex() || at_most(curve, chord)) && (!claim.is_concave() || at_most(chord, curve));
            assert!(holds, "{expr:?} is not {claim:?} between {pair:?} on {region:?}");
        }
        claim != Curvature::Linear
    });
}

#[test]
fn estimators_stay_on_their_side() {
    for_random_cases(1000, |expr, region, rng| {
        let side = if rng.bool() { Side::Under } else { Side::Over };
        let mut planes = initial_estimators(expr, side, &Undefined, region);
        let center = region.sample(rng);
        planes.extend(estimator(expr, side, &center, &Undefined, region));
        for (point, curve) in samples(expr, region, rng) {
            for (plane, flat) in planes.iter().filter_map(|plane| Some((plane, value(plane, &point)?))) {
                let scale = value(plane, &[0.0; 3]).map_or(f64::INFINITY, |constant| 1e-12 * constant.abs());
                let holds =
                    if side == Side::Under { at_most(flat - scale, curve) } else { at_most(curve, flat + scale) };
                assert!(holds, "{plane:?} is not {side:?} {expr:?} at {point:?} on {region:?}, from {center:?}");
            }
        }
        planes.iter().any(|plane| !matches!(plane.kind(), Kind::Constant(_)))
    });
}

#[test]
fn semidefiniteness_agrees_with_construction() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..100 {
        // Squares of differences vanish along one direction, so taking a little off the diagonal makes them indefinite.
        let size = rng.usize(3..30);
        let scales: Vec<f64> = (0..size).map(|_| 10f64.powi(rng.i32(-6..6))).collect();
        let mut entries = Vec::new();
        for _ in 0..rng.usize(1..40) {
            let (a, b, first) = (rng.f64(), rng.f64(), rng.usize(..size - 2));
            let row =
                [(first, a), (first + 1, b), (rng.usize(first + 2..size), -a - b)].map(|(i, w)| (i, w * scales[i]));
            entries.extend(row.iter().flat_map(|&(i, a)| row.map(|(j, b)| (i, j, a * b))));
        }
        assert!(is_positive_semidefinite(entries.clone()));
        let first = entries[0].0;
        entries.push((first, first, -1e-7 * scales[first].powi(2)));
        assert!(!is_positive_semidefinite(entries));
    }
    assert!(is_positive_semidefinite([]) && !is_positive_semidefinite([(0, 0, f64::NAN)]));
}

const UNIT_CUBE: Region = Region { bounds: [(0.0, 1.0); 3], has_integer: false };

fn analyse_fully(expr: &Expr) {
    let at = value(expr, &[0.5]).unwrap();
    assert!(activity(expr, &Undefined, &UNIT_CUBE).contains(at));
    assert_ne!(monotonicity(expr, var(0), &Undefined, &UNIT_CUBE), Monotonicity::Constant);
    assert!(
        tighten(&[(expr.clone(), Interval::new(at - 9.0, at + 9.0))], &Undefined, &UNIT_CUBE).unwrap()[0]
            .1
            .contains(0.5)
    );
    let plane = estimator(expr, Side::Under, &[0.5], &Undefined, &UNIT_CUBE).unwrap();
    assert!(at_most(value(&plane, &[0.5]).unwrap(), at));
}

#[test]
fn sharing_is_not_unfolded() {
    let x = Expr::var(var(0));
    analyse_fully(&doubling_graph(&x, 60));
    let doubled = (0..60).fold(&x * Expr::var(var(1)), |sum, _| Expr::weighted_sum(0.0, vec![0.5; 2], vec![sum; 2]));
    let form = doubled + x.squared() + Expr::var(var(1)).squared();
    assert_eq!(curvatures([&form], &Undefined, &UNIT_CUBE), [Curvature::Convex]);
}

#[test]
fn a_deep_chain_needs_no_stack() {
    on_small_stack(|| analyse_fully(&deep_chain(&Expr::var(var(0)), 30_000)));
}

#[test]
#[ignore = "slow in a debug build"]
fn a_chain_a_million_deep_needs_no_stack() {
    on_small_stack(|| analyse_fully(&deep_chain(&Expr::var(var(0)), 1_000_000)));
}

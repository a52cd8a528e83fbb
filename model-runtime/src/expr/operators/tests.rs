use super::{Binary, Function, Interval, Parity};
use crate::expr::{Expr, Graph, Id, Undefined, Var, evaluate_all};

const STEP: f64 = 1e-6;
const POINTS: [f64; 8] = [-2.3, -0.8, -0.3, 0.2, 0.7, 1.2, 2.0, 3.0];

#[track_caller]
fn agree(got: f64, want: f64, what: impl std::fmt::Debug) {
    assert!((got - want).abs() <= 1e-6 * (1.0 + want.abs()), "{what:?}: got {got}, want {want}");
}

fn slope(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    (f(x + STEP) - f(x - STEP)) / (2.0 * STEP)
}

fn var(position: usize) -> Expr {
    Expr::var(Var(Id::NONE.plus(position)))
}

fn value(expr: &Expr, point: &[f64]) -> f64 {
    let graph = Graph::new([expr], &Undefined);
    evaluate_all(&graph, &Undefined, point)[graph.roots()[0]]
}

#[test]
fn functions_agree_with_finite_differences_and_their_facts() {
    for (&f, x) in Function::ALL.iter().flat_map(|f| POINTS.map(|x| (f, x))) {
        let facts = f.facts();
        assert_eq!(f.value(facts.exact.0), facts.exact.1, "{f:?}");
        assert_eq!(facts.domain.contains(x), f.value(x).is_finite(), "{f:?} at {x}");
        if let Some(inner) = facts.undoes.filter(|inner| inner.value(x).is_finite()) {
            agree(f.value(inner.value(x)), x, f);
        }
        if !facts.domain.contains(x) {
            continue;
        }
        let [at, first, second] = f.derivatives(x);
        agree(at, f.value(x), f);
        agree(first, slope(|x| f.value(x), x), f);
        agree(second, slope(|x| f.derivatives(x)[1], x), f);
        agree(value(&f.derivative(&var(0)), &[x]), first, f);
        if let Some(parity) = facts.parity {
            agree(f.value(-x), if parity == Parity::Even { at } else { -at }, f);
        }
    }
}

#[test]
fn binaries_agree_with_finite_differences() {
    for f in [Binary::Divide, Binary::Power, Binary::SignPower, Binary::Atan2] {
        for (a, b) in POINTS.into_iter().flat_map(|a| POINTS.map(|b| (a, b))) {
            if f.value(a, b).is_nan() {
                continue;
            }
            let (at, case) = (f.derivatives(a, b), (f, a, b));
            agree(at.value, f.value(a, b), case);
            agree(at.da, slope(|a| f.value(a, b), a), case);
            agree(at.daa, slope(|a| f.derivatives(a, b).da, a), case);
            agree(value(&f.derivative(&var(0), &Expr::constant(b))[0], &[a]), at.da, case);
            if f != Binary::Power || a > 0.0 {
                agree(at.db, slope(|b| f.value(a, b), b), case);
                agree(at.dab, slope(|b| f.derivatives(a, b).da, b), case);
                agree(at.dbb, slope(|b| f.derivatives(a, b).db, b), case);
                let [da, db] = f.derivative(&var(0), &var(1));
                agree(value(&da, &[a, b]), at.da, case);
                agree(value(&db, &[a, b]), at.db, case);
            }
        }
    }
}

#[test]
fn powers_have_derivatives_at_zero() {
    let at_zero = [0.0, 1.0, 2.0, 2.5, 3.0, 12.0].map(|exponent| Binary::Power.derivatives_in_left(0.0, exponent));
    assert_eq!(at_zero, [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0], [0.0; 3], [0.0; 3], [0.0; 3]]);
}

/// Integers of up to 60 bits make products and sums that `f64` must round and `i128` need not.
#[test]
fn arithmetic_rounds_outwards_by_at_most_one_step() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let [a, b] = [(); 2].map(|()| (rng.i64(..) >> rng.u32(3..60)) as f64);
        let (x, y) = (Interval::point(a), Interval::point(b));
        for (got, want) in [(x + y, a as i128 + b as i128), (x * y, a as i128 * b as i128)] {
            assert!(got.lo() as i128 <= want && want <= got.hi() as i128, "{a}, {b}");
            assert!(got.hi() <= got.lo().next_up());
        }
        if b > 0.0 {
            assert!((x / y).lo().mul_add(b, -a) <= 0.0 && (x / y).hi().mul_add(b, -a) >= 0.0, "{a} / {b}");
        }
    }
    let huge = Interval::point(f64::MAX);
    assert_eq!([huge + huge, huge * huge], [Interval::new(f64::MAX, f64::INFINITY); 2]);
    assert_eq!(Interval::ZERO * Interval::ENTIRE, Interval::ZERO);
    assert!((Interval::ONE / Interval::ZERO).is_empty());
}

//! Activity, curvature, bound tightening and estimators, through the public interface.

use super::{all_close, close, refused};
use model_runtime::prelude::*;
use model_runtime::{InvalidKind, Monotonicity, Operator, Plane, Side, UserOperator};

fn space() -> Result<Model<Linear>, Error> {
    Ok(model! { var x; var y; var p >= 0; var q >= 0; var r >= 0; var u >= -1, <= 2; param c = -2; }?.split().0)
}

#[test]
fn the_usual_convex_forms_are_recognised_and_their_neighbours_are_not() -> Result<(), Error> {
    let m = space()?;
    let convex = [
        "p * ln(p)",
        "2 * p * log2(p)",
        "p * ln(p / q)",
        "ln(exp(x) + 2 * exp(y) + 1)",
        "sqrt(x^2 + y^2 + 1)",
        "sqrt(x * x + x * y + y * y)",
        "(abs(x)^3 + abs(y)^3)^(1 / 3)",
        "(x^2 + (y - 1)^2) / p",
        "1 / (p * q)",
        "p^3 / q / r",
        "(x + y)^2 - x * y",
        "(x - y) * (x - y + 1)",
        "exp(x)^2 + exp(x) * exp(y) + exp(y)^2",
        "exp(x^2 - x * y + y^2)",
        "-c * x * x",
        "max(x, y^2)",
        "2^x",
        "exp(x) / p",
        "(x^2 - x * y + y^2) / 2",
    ];
    let concave = [
        "sqrt(p * q)",
        "(p * q * r)^(1 / 3)",
        "p^0.3 * q^0.7",
        "sqrt(x) * sqrt(y)",
        "1 / (1 / p + 1 / q)",
        "ln(p * q)",
        "(sqrt(p) + sqrt(q))^2",
        "sqrt(1 - x^2)",
        "p * ln(q / p)",
        "c * x^2",
        "entropy(x)",
        "min(x, ln(y))",
    ];
    let unknown = [
        "(x^2 - 1)^1.5",
        "1 / x",
        "x^-2",
        "x^2 / y",
        "p^0.6 * q^0.6",
        "p^1.5 / q",
        "sqrt(x * y)",
        "sqrt(x^2 - 1)",
        "x^2 + 2.000001 * x * y + y^2",
        "ln(exp(x) - exp(y) + p)",
        "(x^2 - 1)^2",
        "sin(u)",
        "tan(u)",
        "x * ln(x / y)",
        "0 * ln(x^2 - 1)",
        "0 / x^2",
        "1e-30 * x * y + 1e30 * x^2",
    ];
    for (texts, want) in
        [(&convex[..], Curvature::Convex), (&concave, Curvature::Concave), (&unknown, Curvature::Unknown)]
    {
        for text in texts {
            assert_eq!(m.inspect(&m.parse(text)?).curvature(), want, "{text}");
        }
    }
    Ok(())
}

#[test]
fn analysis_follows_edits() -> Result<(), Error> {
    let mut m = model! { param c = 1; var x; var y >= 0, <= c; expr e = c * x^2 + x * y; }?;
    assert_eq!(m.inspect(m.e).curvature(), Curvature::Unknown);
    m.set(m.c, 3);
    assert_eq!(m.inspect(m.y).activity(), Interval::new(0.0, 3.0));
    m.fix(m.y, 1);
    assert_eq!(m.inspect(m.e).curvature(), Curvature::Convex);
    let other = model! { var z >= 0; param p = 1; }?;
    assert_eq!(m.inspect(other.z).activity(), Interval::ENTIRE);
    assert_eq!(m.inspect(other.p * m.x.squared()).curvature(), Curvature::Unknown);
    refused(m.inspect(other.z).estimator(Side::Under, &[0.0; 2]), InvalidKind::ForeignHandle, &[]);
    refused(m.inspect(m.x).estimator(Side::Under, &[0.0]), InvalidKind::Shape, &["point"]);
    Ok(())
}

#[test]
fn bounds_travel_between_constraints() -> Result<(), Error> {
    let mut m = model! {
        var x; var y; var k, integer; var unused <= 7; var free;
        constraint y == 2 * k;
        constraint sqrt(x) + y <= 7;
        constraint floor: exp(y) >= 1.5;
        constraint (if free >= 0 { sqrt(free) } else { 0 }) <= 2;
    }?;
    let ends: Vec<f64> =
        m.tightened_bounds()?.iter().flat_map(|range| [range.lo().max(-99.0), range.hi().min(99.0)]).collect();
    all_close(&ends, &[0.0, 25.0, 2.0, 6.0, 1.0, 3.0, -99.0, 7.0, -99.0, 99.0]);
    m.set_bounds(m.x, 30, 40);
    let error = m.tightened_bounds().expect_err("no even number lies between 0.4 and 1.6");
    assert!(matches!(error, Error::Infeasible(_)) && error.to_string().contains("no point meets"), "{error}");
    m.remove_constraint(m.floor)?;
    assert_eq!(m.tightened_bounds()?[m.k.position()].hi(), 0.0);
    m.set_bounds(m.k, 0.2, 0.8);
    assert!(matches!(m.tightened_bounds(), Err(Error::Infeasible(proof)) if proof.crossed_var() == Some(m.k)));
    Ok(())
}

#[test]
fn tightening_forgives_rounding_and_ends_when_bounds_creep() -> Result<(), Error> {
    let m = model! { var k >= 0, integer; var x >= 0; var y; constraint 0.1 * k <= 0.3; constraint x + 1 <= y; constraint y + 1 <= x; }?;
    assert_eq!(m.tightened_bounds()?[0], Interval::new(0.0, 3.0));
    Ok(())
}

#[test]
fn estimators_reach_the_envelope() -> Result<(), Error> {
    let m = model! { var u >= -1, <= 2; var v >= 1, <= 3; var x; }?;
    for (text, side, point, want) in [
        ("u * v", Side::Under, [0.0, 1.5, 0.0], -0.5),
        ("u^3", Side::Under, [0.0, 1.0, 0.0], -0.25),
        ("u^3", Side::Under, [1.0, 1.0, 0.0], 1.0),
        ("u^3", Side::Over, [0.0, 1.0, 0.0], 2.0),
        ("max(u, 0)", Side::Over, [0.5, 1.0, 0.0], 1.0),
        ("ln(v)", Side::Under, [0.0, 2.0, 0.0], 3f64.ln() / 2.0),
        ("x^2 + x * u + u^2", Side::Under, [1.0, 1.0, 2.0], 7.0),
        ("u / v", Side::Over, [2.0, 1.0, 0.0], 2.0),
    ] {
        let plane = m.inspect(&m.parse(text)?).estimator(side, &point)?.expect(text);
        close(m.inspect(plane).eval(&point)?, want);
    }
    assert_eq!(m.inspect(m.x.squared()).estimator(Side::Over, &[0.0; 3])?, None);
    // A concave function with no tangent at the origin.
    let mean = m.inspect((m.u + 1).sqrt() * (m.v - 1).sqrt()).estimator(Side::Over, &[-1.0, 1.0, 0.0])?.unwrap();
    assert!(m.inspect(mean).eval(&[0.0, 2.0, 0.0])? >= 1.0);
    // No secant reaches an infinite end.
    let plane = m.inspect((-m.x.abs()).exp()).estimator(Side::Over, &[0.0; 3])?;
    assert_eq!(plane, Some(1.0.into()));
    Ok(())
}

/// `floor(x)`, with every rule that it can have.
struct Floor;

impl Operator for Floor {
    fn name(&self) -> &str {
        "floor"
    }
    fn value(&self, arguments: &[f64]) -> f64 {
        arguments[0].floor()
    }
    fn monotonicity(&self, _: usize, _: &[Interval]) -> Monotonicity {
        Monotonicity::Increasing
    }
    fn estimator(&self, side: Side, _: &[f64], _: &[Interval]) -> Option<Plane> {
        Some(Plane::new(if side == Side::Under { -1.0 } else { 0.0 }, vec![1.0]))
    }
    fn propagate(&self, result: Interval, ranges: &mut [Interval]) {
        ranges[0] = ranges[0].intersection(result + Interval::new(0.0, 1.0));
    }
    fn is_integral(&self, _: &[bool]) -> bool {
        true
    }
}

#[test]
fn a_users_rules_are_used() -> Result<(), Error> {
    let m = model! { var x; }?;
    let f = m.inspect(UserOperator::new(Floor).call([-m.x]));
    assert_eq!((f.activity(), f.curvature()), (Interval::ENTIRE, Curvature::Unknown));
    assert_eq!((f.monotonicity(m.x), f.is_integral()), (Monotonicity::Decreasing, true));
    assert_eq!(f.propagate(Interval::new(0.5, 2.5)), Some(vec![(m.x, Interval::new(-3.0, -1.0))]));
    assert_eq!(f.propagate(Interval::new(0.25, 0.75)), None);
    assert_eq!(f.initial_estimators(Side::Under), [-m.x - 1]);
    Ok(())
}

//! Teaches the library a function of your own, and shows what each optional rule adds.

use model_runtime::prelude::*;
use model_runtime::{Monotonicity, Operator, Side};

/// `ln(1 + exp(x))`, computed without overflow.
#[derive(Clone)]
struct Softplus;

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

impl Operator for Softplus {
    fn name(&self) -> &str {
        "softplus"
    }

    fn value(&self, arguments: &[f64]) -> f64 {
        arguments[0].max(0.0) + (-arguments[0].abs()).exp().ln_1p()
    }

    fn gradient(&self, arguments: &[f64]) -> Option<Vec<f64>> {
        Some(vec![logistic(arguments[0])])
    }

    fn hessian(&self, arguments: &[f64]) -> Option<Vec<f64>> {
        Some(vec![logistic(arguments[0]) * logistic(-arguments[0])])
    }

    fn interval(&self, ranges: &[Interval]) -> Interval {
        let ends = Interval::new(self.value(&[ranges[0].lo()]), self.value(&[ranges[0].hi()]).next_up());
        // The factor covers the rounding in `value`.
        ends * Interval::new(1.0 - 1e-15, 1.0 + 1e-15)
    }

    fn curvature(&self, _: &[Interval]) -> Curvature {
        Curvature::Convex
    }

    fn monotonicity(&self, _: usize, _: &[Interval]) -> Monotonicity {
        Monotonicity::Increasing
    }
}

fn main() -> Result<(), Error> {
    let softplus = Softplus;
    let m = model! {
        use fn softplus;
        var x >= -3, <= 3;
        expr loss = softplus(x^2 - 1);
        constraint loss <= 2;
    }?;
    let loss = m.inspect(m.loss);
    println!("value at 1: {:.4}", loss.eval(&[1.0])?);
    println!("activity:   {:.4}", loss.activity());
    println!("curvature:  {:?}", loss.curvature());
    // Neither of these has a rule of its own: they follow from `interval`, `curvature` and `gradient`.
    println!("feasible x: {:.4}", m.tightened_bounds()?[m.x.position()]);
    if let Some(tangent) = loss.estimator(Side::Under, &[1.0])? {
        println!("tangent:    {}", m.inspect(tangent));
    }
    Ok(())
}

//! Defines a smooth maximum as an operator, and visitors that put it in place of `max` and count an expression's calls.

use model_runtime::expr::Kind;
use model_runtime::prelude::*;
use model_runtime::{Operator, UserOperator};
use std::collections::BTreeMap;

/// `ln(exp(a) + exp(b) + ...)`, which lies a little above the greatest argument.
struct LogSumExp;

impl Operator for LogSumExp {
    fn name(&self) -> &str {
        "logsumexp"
    }

    fn value(&self, arguments: &[f64]) -> f64 {
        // Shifted by the greatest argument, so that nothing overflows.
        let greatest = arguments.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        greatest + arguments.iter().map(|argument| (argument - greatest).exp()).sum::<f64>().ln()
    }

    fn gradient(&self, arguments: &[f64]) -> Option<Vec<f64>> {
        let value = self.value(arguments);
        Some(arguments.iter().map(|argument| (argument - value).exp()).collect())
    }
}

/// A visitor that collects: how often each function is called.
fn count_calls(expr: &Expr) -> BTreeMap<&str, usize> {
    let mut calls = BTreeMap::new();
    for node in expr.walk().shared_once().pre_order() {
        let name = match node.kind() {
            Kind::Function(function) => function.name(),
            Kind::User(operator) => operator.name(),
            _ => continue,
        };
        *calls.entry(name).or_default() += 1;
    }
    calls
}

fn main() -> Result<(), Error> {
    let m = model! {
        var x;
        var y;
        expr peak = max(x^2, sin(y), 1 - x);
    }?;
    let kinked = m.inspect(m.peak + m.y.max(0));

    // A visitor that rebuilds: from the leaves up, and into the named expression.
    let log_sum_exp = UserOperator::new(LogSumExp);
    let smooth = kinked.walk().rewrite(|node| (node.kind() == Kind::Max).then(|| log_sum_exp.call(node.children())));
    println!("calls: {:?}", count_calls(&smooth));

    let (smooth, point) = (m.inspect(&smooth), [0.5, 0.5]);
    for f in [&kinked, &smooth] {
        println!("{f}\n  value {:.4}, gradient {:.4?}", f.eval(&point)?, f.gradient(&point)?);
    }

    // The operator gives no second derivatives, and what needs them says so.
    if let Err(error) = smooth.hessian_times(&point, &[1.0, 0.0]) {
        println!("{error}");
    }
    Ok(())
}

//! An edited model answers as a freshly built one does.

use crate::{all_close, close, optimum, refused};
use model_runtime::{InvalidKind, NewVar, Sense, prelude::*};

#[test]
fn set_agrees_with_building_anew() -> Result<(), Error> {
    let build = |v: [f64; 6]| {
        model! {
            param p[i in 0..6] = v[i];
            var x[i in 0..12] >= -3 - p[0], <= 2 + p[1]^2;
            expr total = sum((1 + p[2] * i) * x[i] for i in 0..12) + p[3];
            expr spread = sum(abs(x[i] - p[4]) for i in 0..12);
            minimize p[5] * spread + if p[0] > 1 { x[0] } else { -x[1] } - total / (1 + p[1]);
            constraint cap[i in 0..8]: total + p[3] * x[i] <= 10 * exp(p[4]) + i;
            constraint soft[i in 0..8]: spread + max(x[i], p[2] * x[i + 1]) <= 30 + i;
            constraint band: -p[1] - 1 <= x[2] + x[3] + 1 <= p[2] + 1;
        }
    };
    let (mut random, mut values) = (fastrand::Rng::with_seed(3), [1.0; 6]);
    let mut m = build(values)?;
    for _ in 0..40 {
        let changed = random.usize(0..6);
        values[changed] = f64::from(random.u8(0..5)) / 2.0;
        m.set(m.p[changed], values[changed]);
        close(optimum(&m), optimum(&build(values)?));
    }
    Ok(())
}

#[test]
fn a_solution_does_not_follow_later_edits() -> Result<(), Error> {
    let mut m = model! { param price = 3; var x <= 2; expr profit = price * x; maximize profit; }?;
    let before = m.solve()?;
    m.set(m.price, 5);
    m.redefine(m.profit, m.price * m.x + 1)?;
    all_close(&[before.value(m.profit), before.value(m.price), m.solve()?.value(m.profit)], &[6.0, 3.0, 11.0]);
    Ok(())
}

#[test]
fn a_definition_cannot_use_itself() -> Result<(), Error> {
    let mut m = model! { var x >= 1; expr a = x; expr b = a + 1; minimize b; }?;
    refused(m.redefine(m.a, 2 * m.b), InvalidKind::Cycle, &["`a`"]);
    let model_runtime::expr::Kind::Named(untyped) = Expr::<Linear>::from(m.a).kind() else {
        panic!("not a named expression")
    };
    refused(m.redefine(untyped, m.x.sin()), InvalidKind::Unsupported, &["`a`", "declared linear"]);
    m.redefine(m.a, 2 * m.definition(m.a)?)?;
    close(optimum(&m), 3.0);
    Ok(())
}

#[test]
fn a_chain_of_named_expressions_stays_sparse() -> Result<(), Error> {
    let n = 100_000;
    let m = model! {
        var x[n] >= 1, <= 2;
        expr level[t in 0..n] = if t == 0 { 0 } else { level[t - 1] } + x[t];
        minimize level[n - 1];
        constraint [t in 0..n]: level[t] <= 2 * n;
    }?;
    let _: &Model<Linear, _> = &m;
    let s = m.solve()?;
    all_close(&[s.objective(), s.values(&m.level)[499]], &[1e5, 500.0]);
    Ok(())
}

#[test]
fn sharing_does_not_multiply_the_work() -> Result<(), Error> {
    let m = model! {
        var x >= 1;
        var y >= 2;
        expr e[k in 0..60] = if k == 0 { x + y } else { e[k - 1] / 2 + e[k - 1] / 2 };
        minimize e[59];
    }?;
    close(optimum(&m), 3.0);
    Ok(())
}

#[test]
fn constraints_come_and_go() -> Result<(), Error> {
    let mut m = model! { var x <= 9; maximize x; constraint cap[i in 1..=3]: x <= i; }?;
    m.remove_constraint(m.cap[1])?;
    refused(m.remove_constraint(m.cap[1]), InvalidKind::Removed, &["`cap[1]`"]);
    let s = m.solve()?;
    assert!(m.constraints().eq([m.cap[2], m.cap[3]]) && m.num_constraints() == 2 && m.constraint("cap[1]").is_none());
    all_close(&s.duals(&m.cap), &[0.0, 1.0, 0.0]);
    refused(s.try_dual(m.cap[1]), InvalidKind::Removed, &[]);
    m.set_bounds(m.x, -4, 9);
    m.set_objective(Sense::Minimize, m.x.abs() + 2 * m.x)?;
    close(optimum(&m), -4.0);
    Ok(())
}

#[test]
fn a_model_without_the_macro() -> Result<(), Error> {
    let mut m = Model::<Linear>::new();
    let x = (0..3).map(|_| m.add_var(NewVar::named("x").at_least(0))).collect::<Result<Vec<_>, _>>()?;
    let (need, mut cost) = (m.add_param("need", 6)?, Expr::<Linear>::default());
    for (price, var) in [3, 1, 2].into_iter().zip(&x) {
        cost += price * var;
    }
    let demand = m.add_constraint("demand", x.iter().sum::<Expr<Linear>>().at_least(need))?;
    m.add_constraint("", x[1].between(0, need - 2))?;
    m.set_objective(Sense::Minimize, &cost)?;
    let s = m.solve()?;
    all_close(&[s.objective(), s.value(&cost), s.dual(demand), s.activity(demand)], &[8.0, 8.0, 2.0, 6.0]);
    assert_eq!(m.name_of(x[2]).as_deref(), Some("x#3"));
    Ok(())
}

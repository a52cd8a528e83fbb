//! `abs`, `max` and `min` in linear models.

use crate::{all_close, close, optimum, refused};
use model_runtime::InvalidKind::NotConvex;
use model_runtime::prelude::*;

#[test]
fn nested_terms_agree_with_a_scan() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..60 {
        let c: [f64; 6] = std::array::from_fn(|_| f64::from(random.i8(-4..=4)));
        let m = model! {
            <Linear>
            var x >= -6, <= 6;
            minimize max(abs(x - c[0]) + abs(x - c[1]), c[2] * x, 1) - 2 * min(x, c[3], -abs(x + c[4])) + c[5] * x;
        }?;
        let at = |x: f64| {
            ((x - c[0]).abs() + (x - c[1]).abs()).max(c[2] * x).max(1.0) - 2.0 * x.min(c[3]).min(-(x + c[4]).abs())
                + c[5] * x
        };
        // Every kink is a fraction whose denominator divides 60.
        let best = (-360..=360).map(|step| at(f64::from(step) / 60.0)).fold(f64::INFINITY, f64::min);
        let s = m.solve()?;
        all_close(&[s.objective(), at(s.value(m.x))], &[best, best]);
    }
    Ok(())
}

#[test]
fn a_slack_term_has_its_true_value() -> Result<(), Error> {
    let m = model! { var x >= 2, <= 2; expr size = max(abs(x), 1); constraint loose: size + abs(x - 3) <= 100; }?;
    let s = m.solve()?;
    all_close(&[s.value(m.size), s.activity(m.loose), s.slack(m.loose), s.dual(m.loose)], &[2.0, 3.0, 97.0, 0.0]);
    assert_eq!((m.num_vars(), m.num_constraints(), s.point().len()), (1, 1, 1));
    Ok(())
}

#[test]
fn a_sign_from_data_is_checked_when_it_is_known() -> Result<(), Error> {
    let weight = [1, 0, -1];
    refused(model! { var x; constraint c[i in 0..3]: weight[i] * abs(x) <= 1; }, NotConvex, &["`c[2]`"]);
    refused(model! { var x[3]; maximize dot(weight, min(x, 1)); }, NotConvex, &["the objective"]);
    close(optimum(&model! { var x; maximize x; constraint weight[2] * abs(x) >= -4; }?), 4.0);

    let mut m = model! { param w = 1; var x >= -1, <= 2; minimize x; constraint c: w * abs(x) <= 0.5; }?;
    close(optimum(&m), -0.5);
    m.set(m.w, -1);
    refused(m.solve(), NotConvex, &["`c`"]);
    m.set(m.w, 0);
    close(optimum(&m), -1.0);
    Ok(())
}

#[test]
fn the_class_follows_the_position() -> Result<(), Error> {
    let k = 2;
    let _: Model<Linear, _> =
        model! { var x; maximize min(x, 1) - abs(x); constraint -2 * abs(x) >= x; expr e = abs(x) - max(x, 0); }?;
    let _: Model<Quadratic, _> = model! { var x; minimize x^2 + abs(x); }?;
    let _: Model<Nonlinear, _> = model! { var x; constraint k * abs(x) == 1; }?;
    let _: Model<Nonlinear, _> = model! { var x; minimize abs(abs(x) - 1); }?;
    let _: Model<Nonlinear, _> = model! { var x; minimize max(min(x, 1), 0); }?;
    let _: Model<Nonlinear, _> = model! { var x; minimize x * abs(x); }?;
    let _: Model<Nonlinear, _> = model! { var x; expr e[t in 0..3] = if t == 0 { x } else { e[t - 1] * x }; }?;
    Ok(())
}

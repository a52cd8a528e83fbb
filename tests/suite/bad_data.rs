//! Bad data is an error that names its place, never a panic.

use crate::refused;
use model_runtime::InvalidKind::{DuplicateKey, Empty, ForeignHandle, MissingKey, NotFinite, TooLarge};
use model_runtime::{InvalidKind, prelude::*};

const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;

#[test]
fn numbers_that_are_not_finite() {
    let cost = [1.0, INF];
    refused(model! { var x[2]; minimize dot(cost, x); }, NotFinite, &["the objective", "`x[1]` is inf"]);
    refused(model! { var x; minimize x + INF; }, NotFinite, &["the objective", "constant"]);
    refused(model! { var x; constraint c[i in 0..2]: x / i <= 1; }, NotFinite, &["`c[0]`", "`x` is inf"]);
    refused(model! { var x; constraint c: 1e308 * x + 1e308 * x <= 1; }, NotFinite, &["`c`", "inf"]);
    refused(model! { var x; constraint c: x <= INF - INF; }, NotFinite, &["right-hand side is NaN"]);
    refused(model! { var x; constraint c: NAN <= x <= 1; }, NotFinite, &["right-hand side is NaN"]);
    refused(model! { var x[i in 0..2] <= sqrt(-i); }, NotFinite, &["`x[1]`", "upper bound is NaN"]);
    refused(model! { var x >= NAN, binary; }, NotFinite, &["lower bound"]);
    refused(model! { var x, start = INF; }, NotFinite, &["start value"]);
    refused(model! { param p = NAN; }, NotFinite, &["parameter `p`"]);
    refused(model! { var x; var y; minimize NAN * x * y; }, NotFinite, &["`x * y`"]);
    refused(model! { var x; var y; minimize (NAN * x + y)^2; }, NotFinite, &["NaN"]);
    refused(model! { var x; expr e[i in 0..1] = abs(x - NAN); }, NotFinite, &["`e[0]`"]);
    refused(model! { var x; constraint c: sin(NAN * x) <= 1; }, NotFinite, &["`c`"]);
    refused(model! { var x; minimize max(x, NAN); }, NotFinite, &["NaN"]);
}

#[test]
fn an_error_gives_the_statements_own_line() {
    let built = model! {
        var x;
        constraint x >= 0;
        constraint NAN * x >= 0;
    };
    let line = line!() - 2;
    let mistake = refused(built, NotFinite, &[&format!("bad_data.rs:{line}")]);
    assert_eq!((mistake.name(), mistake.location()), (Some("constraint#2"), Some((file!(), line))));
}

#[test]
fn keys_that_are_missing_or_repeated() {
    let cities = ["Nice", "Pau", "Nice"];
    refused(model! { var x[c in cities]; }, DuplicateKey, &[r#"`x["Nice"]` twice"#]);
    refused(model! { var x; constraint c[i in [3, 3]]: x <= i; }, DuplicateKey, &["`c[3]`"]);
    refused(model! { var x[c in &cities[..2]]; minimize x["Caen"]; }, MissingKey, &["objective", r#"`x["Caen"]`"#]);
    refused(model! { var x[0]; minimize abs(x[0]) + (x[1] + x[2]) * x[3] + sin(x[4]); }, MissingKey, &["`x["]);
    refused(model! { var x; expr e[t in 0..3] = x + e[t + 1]; }, MissingKey, &["`e[0]`", "`e[1]` so far"]);
    refused(model! { var x; expr e[t in [5, 2]] = x + e[t]; }, MissingKey, &["`e[5]` so far"]);
    refused(model! { var x[2]; constraint c[t in 0..2usize]: x[t] <= x[t - 1]; }, MissingKey, &["`c[0]`", "`x[-1]`"]);
    refused(model! { var x; minimize max(x for _ in 0..0); }, Empty, &["`max` has no terms"]);
}

#[test]
fn a_size_that_cannot_fit() {
    let huge = usize::MAX;
    refused(model! { var x[huge]; minimize sum(x); }, TooLarge, &["`x`"]);
    refused(model! { var x; constraint c[i in 0..1 << 20, j in 0..1 << 20]: x <= i + j; }, TooLarge, &["`c`"]);
}

#[test]
fn crossed_bounds_are_infeasible_by_name() -> Result<(), Error> {
    let m = model! { var x[i in 0..3] >= i, <= 1; }?;
    let Err(Error::Infeasible(proof)) = m.solve() else { panic!("crossed bounds were solved") };
    assert_eq!(proof.crossed_var(), Some(m.x[2]));
    assert!(proof.to_string().contains("`x[2]`"), "{proof}");
    let text = model! { var x; constraint band: 2 <= x <= 1; }?.solve().unwrap_err().to_string();
    assert!(text.contains("infeasible") && text.contains("`band`"), "{text}");
    Ok(())
}

#[test]
fn a_handle_of_another_model_is_never_another_variable() -> Result<(), Error> {
    let build = || model! { param p = 1; var x >= 0; var v[2] >= 0; expr e = x; constraint c: x <= p; };
    let (mut m, other) = (build()?, build()?);
    let s = m.solve()?;
    for foreign in [s.try_value(other.x), s.try_value(other.e), s.try_value(m.x + other.p.sin()), s.try_dual(other.c)] {
        refused(foreign, ForeignHandle, &["another model", "bad_data.rs"]);
    }
    refused(model! { extend m; use var other.v; constraint v[0] <= 1; }, ForeignHandle, &["`v`"]);
    refused(m.add_constraint("", other.x.at_most(1)), ForeignHandle, &[]);
    refused(m.remove_constraint(other.c), ForeignHandle, &[]);
    m.fix(other.x, 5);
    refused(m.solve(), ForeignHandle, &["bad_data.rs"]);
    assert_eq!(m.bounds(m.x)?, (0.0, INF));

    let mut twin = m.clone();
    let (mine, theirs) = (m.add_var("y")?, twin.add_var("y")?);
    assert!(m.solve()?.try_value(mine).is_ok() && twin.solve()?.try_value(m.x).is_ok());
    refused(m.solve()?.try_value(theirs), ForeignHandle, &[]);
    refused(s.try_value(mine), ForeignHandle, &[]);
    Ok(())
}

#[test]
fn a_bad_edit_is_reported_by_the_next_solve() -> Result<(), Error> {
    let mut m = model! { param p = 1; var x >= 0, <= 3; constraint c: p * x <= 1; }?;
    m.set(m.p, NAN);
    refused(m.solve(), NotFinite, &["`c`", "parameter `p` is NaN"]);
    m.set(m.p, INF);
    refused(m.solve(), NotFinite, &["`c`", "`x` is inf"]);
    m.set(m.p, 0);
    m.fix(m.x, NAN);
    refused(m.solve(), NotFinite, &["`x`", "fixed value"]);
    m.fix(m.x, 4);
    assert!(m.solve().unwrap_err().to_string().contains("fixed at 4"));
    m.unfix(m.x);
    m.solve()?;
    refused(m.solve_with(&Options::new().threads(0)), InvalidKind::Option, &["threads"]);
    Ok(())
}

use crate::{all_close, close, optimum, refused};
use model_runtime::{InvalidKind, prelude::*};

struct Plan {
    make: Vars<Text>,
    budget: Param,
}

fn base() -> Result<Model<Linear, Plan>, Error> {
    let m = model! { param budget = 10; var make[kind in ["a", "b"]] >= 0, <= 8; maximize sum(make); }?;
    Ok(m.map_names(|names| Plan { make: names.make, budget: names.budget }))
}

fn add_budget(m: &mut Model<Linear, Plan>, price: &[f64]) -> Result<Constraint, Error> {
    Ok(model! { extend m; use var m.make[..]; use param m.budget; constraint spend: dot(price, make) <= budget; }?
        .spend)
}

#[test]
fn a_model_is_split_over_functions() -> Result<(), Error> {
    let mut m = base()?;
    let spend = add_budget(&mut m, &[1.0, 2.0])?;
    let s = m.solve()?;
    all_close(&[s.objective(), s.dual(spend)], &[9.0, 0.5]);
    let added =
        model! { extend &mut m; use var m.make as x; var over >= 0; minimize over; constraint x["b"] + over >= 7; }?;
    close(m.solve()?.value(added.over), 2.0);
    Ok(())
}

#[test]
fn cuts_are_added_in_a_loop() -> Result<(), Error> {
    let mut m = model! { var x >= -2, <= 2; var y >= -2, <= 2; maximize x + 2 * y; }?;
    let mut cuts = Vec::new();
    while let s = m.solve()?
        && let (a, b) = (s.value(m.x), s.value(m.y))
        && a.hypot(b) > 1.0 + 1e-6
    {
        cuts.push(model! { extend m; use var m.x, m.y; constraint cut: a * x + b * y <= a.hypot(b); }?.cut);
    }
    assert!((optimum(&m) - 5f64.sqrt()).abs() < 1e-5);
    assert_eq!(m.name_of(cuts[2]).as_deref(), Some("cut#3"));
    Ok(())
}

#[test]
fn a_failed_extension_changes_nothing() -> Result<(), Error> {
    let mut m = base()?;
    let failed = model! { extend m; use var m.make; var extra; minimize extra; constraint cap: make["c"] <= 1; };
    refused(failed, InvalidKind::MissingKey, &["`cap`", r#"`make["c"]`"#]);
    assert_eq!((m.num_vars(), m.num_constraints(), m.var("extra")), (2, 0, None));
    close(optimum(&m), 16.0);
    Ok(())
}

#[test]
fn an_outside_expression_keeps_its_curvature() -> Result<(), Error> {
    let mut m = model! { var x >= -5, <= 5; expr near = abs(x - 1); maximize x; }?;
    let (plain, parts) = (2 * m.x + 1, vec![m.x.abs(), m.x - 4]);
    refused(model! { extend m; use expr m.near; constraint far: near >= 2; }, InvalidKind::NotConvex, &["`far`"]);
    refused(model! { extend m; use expr m.near; constraint abs(near - 1) <= 2; }, InvalidKind::NotConvex, &[]);
    model! { extend m; use expr m.near, plain, parts[..]; var z; constraint near <= 3; constraint plain == z; constraint parts <= 3; }?;
    close(optimum(&m), 3.0);
    Ok(())
}

#[test]
fn a_list_of_handles_is_a_family() -> Result<(), Error> {
    let mut m = Model::<Linear>::new();
    let x = [m.add_var("a")?, m.add_var("b")?];
    model! { extend m; use var x[..]; minimize sum(x); constraint x >= [1, 2]; constraint x[1] >= 3; }?;
    close(optimum(&m), 4.0);
    Ok(())
}

//! The macro does not care what surrounds it.

#![deny(warnings, clippy::pedantic)]

use crate::{close, optimum};

#[allow(dead_code, non_camel_case_types, non_snake_case)]
mod shadowed {
    use model_runtime as renamed;

    struct Result;
    struct Option;
    struct Vec;
    struct Names;
    struct f64;
    struct usize;
    trait Clone {}
    trait Default {}
    fn Ok() {}
    fn Some() {}
    mod core {}
    mod std {}

    #[test]
    fn prelude_names_may_mean_anything() {
        let (builder, class, weight1, extent1) = (1, 2, 3, [[1, 2], [3, 4]]);
        let built = renamed::model! {
            param p = builder;
            var x[2] >= 0;
            var y[name in ["a", "b"], i in 0..2] >= 0, <= max(i, p);
            expr e = extent1 @ x[0..2] + if class > 1 { [1, 2] } else { 0 };
            minimize norm_inf(e) + weight1 * sum(y[name, 0] for name in ["a"]) + prod(i for i in 1..3);
        };
        crate::close(crate::optimum(&built.unwrap()), 4.0);
    }
}

use model_runtime::{Number, prelude::*};

#[test]
fn inside_a_generic_function_and_another_macro() -> Result<(), Error> {
    fn cheapest<T: Number, K: AsRef<str>, const N: usize>(items: &[(K, T); N]) -> Result<f64, Error> {
        let m = model! {
            var buy[name in items.iter().map(|item| item.0.as_ref())] >= 0;
            minimize sum(price * buy[name] for (name, price) in items);
            constraint sum(buy) >= N;
        }?;
        Ok(optimum(&m))
    }
    macro_rules! scaled {
        ($var:ident, $objective:expr, $bound:expr) => {
            model! { var $var >= 2 * $bound; minimize 3 * $objective; }
        };
    }
    close(cheapest(&[("a", 3u8), ("b", 2)])?, 4.0);
    let m = scaled!(x, x + 1, 1 + 7 % 4)?;
    close(m.solve()?.value(m.x), 8.0);
    close(optimum(&m), 27.0);
    Ok(())
}

#[test]
fn a_question_mark_leaves_the_enclosing_function() {
    fn bounded(text: &str) -> Result<f64, Box<dyn std::error::Error>> {
        let m = model! { var x[i in 0..2] >= text.parse::<f64>()? + i; minimize sum(x); }?;
        Ok(optimum(&m))
    }
    close(bounded("2").unwrap(), 5.0);
    assert!(bounded("two").unwrap_err().is::<std::num::ParseFloatError>());
}

#[test]
fn a_declared_name_may_be_a_local_a_method_or_a_field() -> Result<(), Error> {
    let (price, demand, x) = (3, [1, 2], "untouched");
    let m = model! {
        param price = price;
        var solve >= 1;
        var store[2];
        var names;
        var x >= 0;
        var r#type >= 0;
        minimize price * solve + sum(store) + sum(x * solve for x in 0..2) + x + r#type;
        constraint demand[i in 0..2]: store[i] >= demand[i];
        constraint objective: names == 0;
    }?;
    let s = m.solve()?;
    close(s.value(m.solve + m.store[1] + m.names) + s.dual(m.demand[0]) + s.activity(m.objective), 4.0);
    assert_eq!((x, m.name_of(m.r#type).as_deref()), ("untouched", Some("type")));
    Ok(())
}

#[test]
fn data_is_borrowed_and_nonlinear_code_is_quiet() -> Result<(), Error> {
    let (names, weights) = (vec![String::from("a")], vec![0.5]);
    let key = String::from("a");
    let m = model! {
        let half = 0.5;
        var x[name in &names] >= 1;
        var y;
        minimize dot(weights, x) + x[key]^2 + (y - 1) * (y + half) + sin(y) * exp(x[key] / 3) + if y > 0 { y } else { -y };
    }?;
    assert_eq!((m.num_vars(), names.len(), weights.len(), key.len()), (2, 1, 1, 1));
    Ok(())
}

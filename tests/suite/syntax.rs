//! Algebra means what it means on paper. The oracle is plain Rust arithmetic.

use crate::{all_close, close, optimum};
use model_runtime::prelude::*;
use std::collections::{BTreeMap, HashMap};

/// The value of algebra over data.
macro_rules! value {
    ($($algebra:tt)*) => {{
        let m = model! { param p = $($algebra)*; }.unwrap();
        m.get(m.p).unwrap()
    }};
}

#[test]
fn precedence_is_that_of_mathematics() {
    let (two, three) = (2u8, 3i64);
    assert_eq!([value!(1 / 2), value!(1 / two), value!(three / two / 4)], [0.5, 0.5, 0.375]);
    assert_eq!(
        [value!(-two ^ 2), value!((-two) ^ 2), value!(two ^ three ^ 2), value!(two ^ -1)],
        [-4.0, 4.0, 512.0, 0.5]
    );
    assert_eq!(
        [value!(1 - two - three), value!(1 - (two - three)), value!(--two), value!(two * -three)],
        [-4.0, 2.0, 2.0, -6.0]
    );
    assert_eq!([value!(1 + two * three ^ 2), value!(12 / two * three), value!(12 / (two * three))], [19.0, 18.0, 2.0]);
    assert_eq!([value!(1_000), value!(0x10), value!(1e3), value!(2.5f32), value!(7u8)], [1e3, 16.0, 1e3, 2.5, 7.0]);
}

#[test]
fn data_is_any_rust_number() {
    struct Plant {
        cost: (u8, f32),
    }
    const RATE: i128 = 4;
    let (plants, table) = ([Plant { cost: (3, 0.5) }], HashMap::from([("a", 7u64)]));
    let (weights, count, text) = ([0.25, 4.0], &&5usize, "12");
    assert_eq!(
        [value!(plants[0].cost.0 * plants[0].cost.1), value!(table["a"]), value!(count), value!(**count)],
        [1.5, 7.0, 5.0, 5.0]
    );
    assert_eq!([value!(RATE), value!(<u8>::MAX), value!(std::f64::consts::PI)], [4.0, 255.0, std::f64::consts::PI]);
    assert_eq!(
        [value!(weights[1].sqrt()), value!(weights.len()), value!(text.parse::<i32>().unwrap())],
        [2.0, 2.0, 12.0]
    );
    assert_eq!(
        [value!(table.values().max().unwrap()), value!(count.max(9)), value!((*count - 2).pow(2))],
        [7.0, 9.0, 9.0]
    );
    assert_eq!([value!({ 7 % 4 }), value!({ 7 / 2 }), value!(true as u8 + 1), value!([3, 4][1])], [3.0, 3.0, 2.0, 4.0]);
    assert_eq!(
        [
            value!(match RATE {
                4 => 1,
                _ => 2,
            }),
            value!(table.get("b").unwrap_or(&6))
        ],
        [1.0, 6.0]
    );
}

#[test]
fn functions_have_both_spellings() {
    let (a, b) = (0.3f64, 1.7f64);
    macro_rules! check {
        ($($function:ident $argument:ident),*) => {$(
            assert_eq!([value!($function($argument)), value!($argument.$function())], [$argument.$function(); 2]);
        )*};
    }
    check!(abs a, sqrt a, exp a, ln a, log2 a, log10 a, sin a, cos a, tan a, asin a, acos a, atan a);
    check!(sinh a, cosh a, tanh a, asinh a, acosh b, atanh a);
    assert_eq!([value!(atan2(a, b)), value!(a.atan2(b))], [a.atan2(b); 2]);
    assert_eq!([value!(powf(a, b)), value!(a.powf(b)), value!(a ^ b), value!(-signpow(-a, b))], [a.powf(b); 4]);
    assert_eq!([value!(powi(a, 2)), value!(entropy(a)), value!(entropy(0))], [a * a, -a * a.ln(), 0.0]);
    assert_eq!([value!(max(a, 1, b)), value!(a.min(b)), value!(prod(i for i in 1..=5))], [b, a, 120.0]);
}

#[test]
fn index_lists_nest_filter_and_bind() {
    let arcs = BTreeMap::from([((0, 1), 2.0), ((1, 2), 5.0), ((2, 0), 7.0)]);
    assert_eq!(value!(sum(i * j for i in 0..4, j in 0..i if j != 1)), 6.0);
    assert_eq!(value!(sum(length for (&(from, _), length) in &arcs if from > 0)), 12.0);
    assert_eq!(value!(sum(twice + j for i in 0..3 if i > 0, let twice: i32 = 2 * i, j in 0..twice if j < 3)), 20.0);
    assert_eq!(value!(sum(d for i in 0..3 if let Some(d) = arcs.get(&(i, i + 1)))), 7.0);
    assert_eq!(
        [value!(sum(i for i in 0..0)), value!(prod(i for i in 0..0)), value!(min(-i for i in 0..3))],
        [0.0, 1.0, -2.0]
    );
}

#[test]
fn the_arm_not_taken_is_not_evaluated() -> Result<(), Error> {
    let need = [4, 1, 2];
    let m = model! {
        var stock[t in 0..3usize] >= 0;
        /// A doc comment is just a comment.
        var buy[3] >= 0;
        minimize sum(if t == 0 { 1 } else if t == 1 { 3 } else { 1 / 2 } * buy[t] for t in 0..3);
        constraint [t in 0..3]: stock[t] == if t == 0 { 0 } else { stock[t - 1] } + buy[t] - need[t];
    }?;
    all_close(&m.solve()?.values(&m.buy), &[5.0, 0.0, 2.0]);
    Ok(())
}

#[test]
fn repeated_variables_merge() -> Result<(), Error> {
    let m = model! { var x[20]; var y; constraint c: y + sum(x[j] for i in 0..20, j in (0..=i).rev()) - y / 2 <= x[19] + y / 2; }?;
    let want: Expr<Linear> = (0..19).map(|j| (20 - j) * m.x[j]).sum();
    assert_eq!(m.body(m.c)?, want);
    Ok(())
}

#[test]
fn a_dual_follows_the_right_side_as_written() -> Result<(), Error> {
    macro_rules! check {
        ($sense:ident $objective:expr, $shift:ident, $x:ident; $($constraint:tt)*) => {{
            let build = |$shift: f64| model! { var $x >= -50, <= 50; $sense $objective; constraint c: $($constraint)*; };
            let m = build(0.0)?;
            close(m.solve()?.dual(m.c), optimum(&build(1.0)?) - optimum(&m));
        }};
    }
    check!(maximize 3 * x, d, x; 2 * x <= 4 + d);
    check!(maximize 3 * x, d, x; 4 >= 2 * x + d);
    check!(minimize 3 * x, d, x; 4 <= 2 * x + d);
    check!(minimize 3 * x, d, x; x + 1 == 5 * x + d);
    check!(minimize 3 * x, d, x; 1 + d <= 2 * x + 7 <= 9 + d);
    check!(maximize 3 * x, d, x; 9 + d >= 2 * x >= 1 + d);
    check!(maximize 3 * x, d, x; 2 * abs(x - 1) <= 4 + d);
    Ok(())
}

#[test]
fn rows_without_variables_and_infinite_limits() -> Result<(), Error> {
    let infinity = f64::INFINITY;
    let m =
        model! { var x >= -infinity, <= 2; maximize x; constraint 1 <= 2; constraint free: abs(x - 5) <= infinity; }?;
    let s = m.solve()?;
    assert_eq!(m.num_constraints(), 2);
    all_close(&[s.objective(), s.activity(m.free), s.dual(m.free)], &[2.0, 3.0, 0.0]);
    let text = model! { var x; constraint never: sum(x for _ in 0..0) >= 1; }?.solve().unwrap_err().to_string();
    assert!(text.contains("infeasible") && text.contains("`never`"), "{text}");
    assert!(matches!(model! { var x; constraint x >= infinity; }?.solve(), Err(Error::Infeasible(_))));
    assert_eq!(model! {}?.solve()?.objective(), 0.0);
    Ok(())
}

#[test]
fn a_solution_prints_as_a_table() -> Result<(), Error> {
    let m = model! {
        var make[kind in ["desk", "chair"]] >= 0;
        maximize 3 * make["desk"] + make["chair"];
        constraint wood: 2 * make["desk"] + make["chair"] <= 8;
    }?;
    let table = [
        "optimal, objective 12",
        "",
        "variable       value  reduced cost",
        "make[\"desk\"]       4             0",
        "make[\"chair\"]      0          -0.5",
        "",
        "constraint  activity  slack  dual",
        "wood               8      0   1.5",
    ];
    assert_eq!(m.solve()?.to_string(), table.join("\n"));
    let long = model! { var x[50] >= 1, <= 1; }?.solve()?;
    assert!(long.to_string().contains("30 more") && format!("{long:#}").contains("x[49]"));
    Ok(())
}

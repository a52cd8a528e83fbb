//! How long a model takes to build, and in how much memory: `cargo bench --bench building [-- SIZE]`.
//!
//! Each build runs in a process of its own, so that none inherits memory that another has freed. The feature
//! `peers` adds oximo.

mod arrays;
mod lqcp;
mod p_median;
#[path = "../support/mod.rs"]
mod support;

use std::time::Duration;
use support::time;

const ROUNDS: usize = 7;

type Build = fn(usize) -> Duration;

/// Hand-written arrays come first for each model: the others are compared with them.
const BUILDS: &[(&str, &str, Build)] = &[
    ("p-median", "arrays", |n| time(|| p_median::with_arrays(n))),
    ("p-median", "model!", |n| time(|| p_median::with_macro(n))),
    ("p-median", "good_lp", |n| time(|| p_median::with_good_lp(n))),
    #[cfg(feature = "peers")]
    ("p-median", "oximo", |n| time(|| p_median::with_oximo(n))),
    ("lqcp", "arrays", |n| time(|| lqcp::with_arrays(n))),
    ("lqcp", "model!", |n| time(|| lqcp::with_macro(n))),
];

fn main() {
    let arguments = support::arguments();
    let size = arguments.first().map_or("1000", String::as_str);
    if let Some(build) = arguments.get(1) {
        let (_, _, build) = BUILDS[build.parse::<usize>().expect("a build's number")];
        let elapsed = build(size.parse().expect("a size"));
        return println!("{} {}", elapsed.as_secs_f64(), support::peak_memory().unwrap_or(f64::NAN));
    }
    p_median::with_arrays(12).assert_same_as(&p_median::with_macro(12));
    lqcp::with_arrays(12).assert_same_as(&lqcp::with_macro(12));

    let mut best = [(f64::INFINITY, 0.0); BUILDS.len()];
    for _ in 0..ROUNDS {
        for (build, (seconds, memory)) in best.iter_mut().enumerate() {
            let measured = support::in_own_process(&[size, &build.to_string()]);
            (*seconds, *memory) = (measured[0].min(*seconds), measured[1]);
        }
    }
    println!("{:<18}{:<10}{:>10}{:>12}{:>10}", "model", "built with", "ms", "x arrays", "peak MiB");
    for ((model, tool, _), (seconds, memory)) in BUILDS.iter().zip(best) {
        let (arrays, _) = best[BUILDS.iter().position(|(other, ..)| other == model).unwrap_or(0)];
        let model = format!("{model}({size})");
        println!("{model:<18}{tool:<10}{:>10.1}{:>12.2}{memory:>10.0}", 1e3 * seconds, seconds / arrays);
    }
}

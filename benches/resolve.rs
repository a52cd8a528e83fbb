//! A hundred small changes to right-hand sides, each solved from the last solution and from nothing.
//!
//! `cargo bench --bench resolve [PERIODS]`

mod support;

use model_runtime::prelude::*;
use std::time::{Duration, Instant};

const CHANGES: usize = 100;
const PRODUCTS: usize = 40;
const MACHINES: usize = 12;

fn main() -> Result<(), Error> {
    let periods = support::arguments().first().map_or(36, |word| word.parse().expect("a number of periods"));
    let mut rng = fastrand::Rng::with_seed(1);
    let mut table = |rows: usize, cols: usize, least: f64, most: f64| -> Vec<Vec<f64>> {
        (0..rows).map(|_| (0..cols).map(|_| least + (most - least) * rng.f64()).collect()).collect()
    };
    let (orders, cost) = (table(PRODUCTS, periods, 10.0, 50.0), table(PRODUCTS, periods, 5.0, 15.0));
    let hours = table(MACHINES, PRODUCTS, 0.5, 2.0);

    // Production planning: products share machines, and stock links the periods.
    let mut m = model! {
        <Linear>
        param need[p in 0..PRODUCTS, t in 0..periods] = orders[p][t];
        var make[p in 0..PRODUCTS, t in 0..periods] >= 0;
        var buy[p in 0..PRODUCTS, t in 0..periods] >= 0;
        var stock[p in 0..PRODUCTS, t in 0..=periods] >= 0, <= 80;
        minimize sum(cost[p][t] * make[p, t] + 30 * buy[p, t] + 0.4 * stock[p, t] for p in 0..PRODUCTS, t in 0..periods);
        constraint [p in 0..PRODUCTS]: stock[p, 0] == 0;
        constraint [p in 0..PRODUCTS, t in 0..periods]:
            stock[p, t] + make[p, t] + buy[p, t] - stock[p, t + 1] == need[p, t];
        constraint [k in 0..MACHINES, t in 0..periods]:
            sum(hours[k][p] * make[p, t] for p in 0..PRODUCTS if (p + k) % 4 == 0) <= 400;
    }?;

    let mut last = m.solve()?;
    let (mut warm, mut cold) = (Duration::ZERO, Duration::ZERO);
    for _ in 0..CHANGES {
        let (p, t) = (rng.usize(..PRODUCTS), rng.usize(..periods));
        m.set(m.need[(p, t)], orders[p][t] * (0.8 + 0.4 * rng.f64()));
        let start = Instant::now();
        last = m.resolve(&last)?;
        let between = Instant::now();
        let fresh = m.solve()?;
        (warm, cold) = (warm + (between - start), cold + between.elapsed());
        assert!((last.objective() - fresh.objective()).abs() <= 1e-7 * fresh.objective());
    }
    println!("{} rows, {} columns, {CHANGES} changes", m.num_constraints(), m.num_vars());
    println!("resolve {warm:.1?}, solve {cold:.1?}, ratio {:.3}", warm.as_secs_f64() / cold.as_secs_f64());
    Ok(())
}

//! A plan that stays feasible when every coefficient may be off by up to `doubt`, and what that safety costs.
//!
//! In the worst case each error works against the sign of its variable, which adds `doubt * norm1(x)` to every row.

use model_runtime::prelude::*;

const ROWS: usize = 120;
const COLS: usize = 20;

fn main() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(2);
    let mut vector = |len| (0..len).map(|_| 2.0 * random.f64() - 1.0).collect::<Vec<f64>>();
    let a: Vec<_> = (0..ROWS).map(|_| vector(COLS)).collect();
    let (room, profit) = (vector(ROWS), vector(COLS));

    let mut m = model! {
        <Linear>
        param doubt = 0;
        var x[COLS];
        maximize dot(profit, x);
        constraint safe: a @ x + doubt * norm1(x) <= 1.5 + room;
    }?;

    println!("doubt    profit  binding rows");
    for doubt in [0.0, 0.01, 0.03, 0.1, 0.3] {
        m.set(m.doubt, doubt);
        let s = m.solve()?;
        let binding = s.duals(&m.safe).into_iter().filter(|&dual| dual > 1e-6).count();
        println!("{doubt:<5}{:>10.4}{binding:>14}", s.objective());
    }
    Ok(())
}

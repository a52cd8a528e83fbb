//! Fits `a @ x` to `b` under three penalties, and draws a histogram of each fit's residuals.
//!
//! The penalty shapes the residuals (Boyd and Vandenberghe, "Convex Optimization", section 6.1): the largest-value norm
//! piles them up at its ends, the 1-norm at zero, and a dead zone at the zone's edges.

mod plot;

use model_runtime::prelude::*;

const ROWS: usize = 200;
const COLS: usize = 40;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let a: Vec<Vec<f64>> = (0..ROWS).map(|_| (0..COLS).map(|_| noise()).collect()).collect();
    let b: Vec<f64> = (0..ROWS).map(|_| noise()).collect();

    let (mut m, names) = model! { <Linear> var x[COLS]; expr residual = a @ x - b; }?.split();
    let mut figure = plot::Figure::default();
    let mut report = |m: &Model<Linear>, penalty: &str| {
        let s = m.solve()?;
        println!("{penalty:<20}{:>10.4}", s.objective());
        figure.histogram(penalty, &s.values(&names.residual), 4.0);
        Ok::<_, Error>(())
    };

    model! { extend m; use expr names.residual[..]; minimize norm_inf(residual); }?;
    report(&m, "largest residual")?;

    model! { extend m; use expr names.residual[..]; minimize norm1(residual); }?;
    report(&m, "1-norm")?;

    model! { extend m; use expr names.residual[..] as r; minimize sum(max(0, abs(r) - 0.75, 2 * abs(r) - 2.25)); }?;
    report(&m, "dead zone")?;

    Ok(figure.save("approximation.svg")?)
}

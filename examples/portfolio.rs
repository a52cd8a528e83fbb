//! The efficient frontier of a portfolio: the least risk for each expected return, traced by one parameter.

use model_runtime::prelude::*;

const ASSETS: [&str; 4] = ["bonds", "property", "shares", "ventures"];
const MEAN: [f64; 4] = [0.03, 0.06, 0.09, 0.14];
const COVARIANCE: [[f64; 4]; 4] = [
    [0.0025, 0.0010, -0.0008, 0.0000],
    [0.0010, 0.0144, 0.0060, 0.0070],
    [-0.0008, 0.0060, 0.0324, 0.0300],
    [0.0000, 0.0070, 0.0300, 0.1225],
];

fn main() -> Result<(), Error> {
    let mut m = model! {
        <Quadratic>
        param target = 0;
        var share[asset in ASSETS] >= 0;
        expr variance = dot(share, COVARIANCE @ share);
        minimize variance;
        constraint sum(share) == 1;
        constraint wanted: dot(MEAN, share) >= target;
    }?;

    println!("return   risk  {}  variance per return", ASSETS.map(|asset| format!("{asset:>9}")).concat());
    for percent in 4..=13 {
        m.set(m.target, f64::from(percent) / 100.0);
        let s = m.solve()?;
        let shares: String = s.values(&m.share).iter().map(|share| format!("{:>8.1}%", 100.0 * share)).collect();
        println!("{percent:>5}% {:>5.1}%  {shares}  {:>19.3}", 100.0 * s.value(m.variance).sqrt(), s.dual(m.wanted));
    }
    Ok(())
}

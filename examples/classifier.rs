//! A linear classifier with a hinge loss. Its 1-norm penalty drives the weights of useless features to zero.

use model_runtime::prelude::*;

const FEATURES: usize = 25;

/// Only three features decide the label.
fn samples(count: usize, random: &mut fastrand::Rng) -> (Vec<Vec<f64>>, Vec<i8>) {
    let points: Vec<Vec<f64>> = (0..count).map(|_| (0..FEATURES).map(|_| 2.0 * random.f64() - 1.0).collect()).collect();
    let label = |point: &Vec<f64>| if 2.0 * point[0] - point[1] + point[2] + 0.4 * random.f64() > 0.5 { 1 } else { -1 };
    let labels = points.iter().map(label).collect();
    (points, labels)
}

fn main() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(3);
    let (points, labels) = samples(150, &mut random);
    let (unseen, truth) = samples(2000, &mut random);

    let mut m = model! {
        <Linear>
        param penalty = 1;
        var weight[FEATURES];
        var offset;
        minimize penalty * norm1(weight) + sum(max(0, 1 - labels * (points @ weight + offset)));
    }?;

    println!("penalty  features used  right on unseen points");
    for penalty in [0.01, 1.0, 4.0, 10.0] {
        m.set(m.penalty, penalty);
        let s = m.solve()?;
        let (weight, offset) = (s.values(&m.weight), s.value(m.offset));
        let score = |point: &[f64]| offset + point.iter().zip(&weight).map(|(x, w)| x * w).sum::<f64>();
        let right = unseen.iter().zip(&truth).filter(|&(point, &label)| score(point) * f64::from(label) > 0.0).count();
        let used = weight.iter().filter(|w| w.abs() > 1e-6).count();
        println!("{penalty:<7}{used:>15}{:>23.1}%", 100.0 * right as f64 / truth.len() as f64);
    }
    Ok(())
}

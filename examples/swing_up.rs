//! Swings a pendulum upright with a motor too weak to lift it directly, using the least effort, and plots the result.
//!
//! The dynamics are imposed by the trapezoidal rule between the points of a time grid.

mod plot;

use model_runtime::prelude::*;
use std::f64::consts::PI;

const STEPS: usize = 200;
const SECONDS: f64 = 6.0;
const GRAVITY: f64 = 9.81;
const FRICTION: f64 = 0.1;
const MOST_TORQUE: f64 = 3.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let step = SECONDS / STEPS as f64;
    let m = model! {
        var angle[t in 0..=STEPS], start = PI * t / STEPS * cos(3 * step * (STEPS - t));
        var speed[0..=STEPS];
        var torque[0..=STEPS] >= -MOST_TORQUE, <= MOST_TORQUE;
        expr acceleration = torque - GRAVITY * sin(angle) - FRICTION * speed;

        minimize step * sum_squares(torque);

        constraint angle[1..] - angle[..STEPS] == step / 2 * (speed[1..] + speed[..STEPS]);
        constraint speed[1..] - speed[..STEPS] == step / 2 * (acceleration[1..] + acceleration[..STEPS]);
        constraint hanging: [angle[0], speed[0]] == 0;
        constraint upright: [angle[STEPS], speed[STEPS]] == [PI, 0];
    }?;
    let s = m.solve()?;
    println!("{} after {} iterations, with an effort of {:.3}", s.status(), s.iterations(), s.objective());

    let mut figure = plot::Figure::default();
    for (title, family) in [("angle", &m.angle), ("speed", &m.speed), ("torque", &m.torque)] {
        figure.curve(title, &s.entries(family).map(|(t, value)| (t as f64 * step, value)).collect::<Vec<_>>());
    }
    Ok(figure.save("swing_up.svg")?)
}

//! The cheapest dispatch of a power network: `cargo run --release --example power_flow [MATPOWER FILE]`.

mod formulation;
mod matpower;

use matpower::Network;
use std::time::Instant;

fn range(values: Vec<f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), value| (lo.min(value), hi.max(value)))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = match std::env::args_os().nth(1) {
        Some(path) => Network::read(path.as_ref())?,
        None => Network::parse(include_str!("four_buses.m"))?,
    };
    let started = Instant::now();
    let m = formulation::optimal_power_flow(&network)?;
    let s = m.solve()?;
    let seconds = started.elapsed().as_secs_f64();

    let base = network.base_power;
    let (voltages, prices) = (range(s.values(&m.voltage)), range(s.duals(&m.balance)));
    println!("model       {} variables, {} constraints", m.num_vars(), m.num_constraints());
    println!("status      {} after {} iterations and {seconds:.2} s", s.status(), s.iterations());
    println!("cost        {:.4e} per hour", s.objective());
    println!("generation  {:.1} MW", base * s.values(&m.output).iter().sum::<f64>());
    println!("voltages    {:.3} to {:.3} per unit", voltages.0, voltages.1);
    println!("prices      {:.2} to {:.2} per MWh", prices.0 / base, prices.1 / base);
    Ok(())
}

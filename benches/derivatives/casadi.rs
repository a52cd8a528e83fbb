//! The same derivatives by CasADi, in the Python that the environment variable `PYTHON` names.

use crate::matpower::Network;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

pub fn beam(size: usize) -> Option<Duration> {
    run(&format!("beam({size})"))
}

pub fn power_flow(network: &Network) -> Option<Duration> {
    let buses =
        network.buses.iter().map(|bus| (bus.shunt_conductance, bus.shunt_susceptance, &bus.generators, &bus.arcs));
    let arcs = network.arcs.iter().map(|arc| {
        (arc.from, arc.to, arc.own, arc.mutual, u8::from(arc.angle.is_some()), u8::from(arc.rating.is_finite()))
    });
    let costs = Vec::from_iter(network.generators.iter().map(|unit| unit.cost));
    run(&format!("power_flow({:?}, {:?}, {costs:?})", Vec::from_iter(buses), Vec::from_iter(arcs)))
}

fn run(model: &str) -> Option<Duration> {
    let mut command = Command::new(std::env::var_os("PYTHON")?);
    let mut python = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("Python starts");
    let program = format!("{}\nprint(best_time(*{model}))\n", include_str!("casadi_models.py"));
    python.stdin.take().expect("a pipe").write_all(program.as_bytes()).expect("Python reads the program");
    let printed = python.wait_with_output().expect("Python ends").stdout;
    Some(Duration::from_secs_f64(String::from_utf8_lossy(&printed).trim().parse().expect("a time from CasADi")))
}

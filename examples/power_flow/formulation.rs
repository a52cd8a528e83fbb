//! Optimal power flow on an alternating-current network, with voltages in polar form.

use super::matpower::Network;
use model_runtime::prelude::*;

pub struct Dispatch {
    pub voltage: Vars,
    pub output: Vars,
    pub balance: Constraints,
}

pub fn optimal_power_flow(network: &Network) -> Result<Model<Nonlinear, Dispatch>, Error> {
    let Network { buses, generators, arcs, .. } = network;
    let m = model! {
        var angle[buses.len()];
        var voltage[i in 0..buses.len()] >= buses[i].voltage.0, <= buses[i].voltage.1, start = 1;
        var output[g in 0..generators.len()] >= generators[g].active.0, <= generators[g].active.1;
        var reactive_output[g in 0..generators.len()] >= generators[g].reactive.0, <= generators[g].reactive.1;
        var p[k in 0..arcs.len()] >= -arcs[k].rating, <= arcs[k].rating;
        var q[k in 0..arcs.len()] >= -arcs[k].rating, <= arcs[k].rating;

        minimize sum(unit.cost[0] + unit.cost[1] * output[g] + unit.cost[2] * output[g]^2
            for (g, unit) in generators.iter().enumerate());

        constraint reference[i in 0..buses.len() if buses[i].is_reference]: angle[i] == 0;

        constraint active_flow[k in 0..arcs.len(), let arc = &arcs[k], let (i, j) = (arc.from, arc.to)]:
            p[k] == arc.own.0 * voltage[i]^2 + voltage[i] * voltage[j]
                * (arc.mutual.0 * cos(angle[i] - angle[j]) + arc.mutual.1 * sin(angle[i] - angle[j]));
        constraint reactive_flow[k in 0..arcs.len(), let arc = &arcs[k], let (i, j) = (arc.from, arc.to)]:
            q[k] == -arc.own.1 * voltage[i]^2 + voltage[i] * voltage[j]
                * (arc.mutual.0 * sin(angle[i] - angle[j]) - arc.mutual.1 * cos(angle[i] - angle[j]));

        constraint spread[k in 0..arcs.len(), let arc = &arcs[k] if let Some((lo, hi)) = arc.angle]:
            lo <= angle[arc.from] - angle[arc.to] <= hi;
        constraint thermal[k in 0..arcs.len() if arcs[k].rating.is_finite()]: p[k]^2 + q[k]^2 <= arcs[k].rating^2;

        constraint balance[i in 0..buses.len(), let bus = &buses[i]]:
            sum(output[g] for g in &bus.generators) - sum(p[k] for k in &bus.arcs)
                - bus.shunt_conductance * voltage[i]^2 == bus.active_load;
        constraint reactive_balance[i in 0..buses.len(), let bus = &buses[i]]:
            sum(reactive_output[g] for g in &bus.generators) - sum(q[k] for k in &bus.arcs)
                + bus.shunt_susceptance * voltage[i]^2 == bus.reactive_load;
    }?;
    Ok(m.map_names(|names| Dispatch { voltage: names.voltage, output: names.output, balance: names.balance }))
}

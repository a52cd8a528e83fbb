//! Chooses which depots to open, and which depot supplies each customer.

use model_runtime::prelude::*;

const DEPOTS: usize = 12;
const CUSTOMERS: usize = 40;

struct Depot {
    place: (f64, f64),
    rent: u32,
    capacity: u32,
}

struct Customer {
    place: (f64, f64),
    demand: u32,
}

fn main() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(4);
    let place = |random: &mut fastrand::Rng| (100.0 * random.f64(), 100.0 * random.f64());
    let depots = [(); DEPOTS].map(|()| Depot {
        place: place(&mut random),
        rent: random.u32(1500..3000),
        capacity: random.u32(120..250),
    });
    let customers = [(); CUSTOMERS].map(|()| Customer { place: place(&mut random), demand: random.u32(5..30) });
    let distance =
        |depot: &Depot, customer: &Customer| (depot.place.0 - customer.place.0).hypot(depot.place.1 - customer.place.1);

    let m = model! {
        <Linear>
        var open[DEPOTS], binary;
        var share[DEPOTS, CUSTOMERS] >= 0;
        expr load[d in 0..DEPOTS] = sum(customers[c].demand * share[d, c] for c in 0..CUSTOMERS);
        expr rent = sum(depots[d].rent * open[d] for d in 0..DEPOTS);
        expr haulage = sum(distance(depot, customer) * customer.demand * share[d, c]
            for (d, depot) in depots.iter().enumerate(), (c, customer) in customers.iter().enumerate());
        minimize rent + haulage;
        constraint served[c in 0..CUSTOMERS]: sum(share[0..DEPOTS, c]) == 1;
        constraint capacity[d in 0..DEPOTS]: load[d] <= depots[d].capacity * open[d];
        // Implied by the capacities, but it brings the relaxation much closer to the integer optimum.
        constraint [d in 0..DEPOTS, c in 0..CUSTOMERS]: share[d, c] <= open[d];
    }?;
    let s = m.solve()?;

    println!(
        "{} after {} nodes: rent {:.0}, haulage {:.0}",
        s.status(),
        s.nodes(),
        s.value(m.rent),
        s.value(m.haulage)
    );
    for (d, _) in s.entries(&m.open).filter(|&(_, open)| open == 1.0) {
        println!("depot {d:>2} ships {:>5.1} of {}", s.value(m.load[d]), depots[d].capacity);
    }
    Ok(())
}

//! Ships goods from plants to cities at least cost, and reads the shadow prices.

use model_runtime::prelude::*;
use std::collections::BTreeMap;

fn main() -> Result<(), Error> {
    let capacity = BTreeMap::from([("Lyon", 70), ("Metz", 50)]);
    let need = BTreeMap::from([("Caen", 35.0), ("Nice", 30.0), ("Pau", 40.0)]);
    let cost = BTreeMap::from([
        (("Lyon", "Caen"), 6),
        (("Lyon", "Nice"), 4),
        (("Lyon", "Pau"), 9),
        (("Metz", "Caen"), 3),
        (("Metz", "Nice"), 5),
        (("Metz", "Pau"), 7),
    ]);

    let m = model! {
        <Linear>
        var ship[(plant, city) in cost.keys()] >= 0;
        minimize sum(price * ship[route] for (route, price) in &cost);
        constraint supply[plant in capacity.keys()]: sum(ship[plant, city] for city in need.keys()) <= capacity[plant];
        constraint demand[city in need.keys()]: sum(ship[plant, city] for plant in capacity.keys()) >= need[city];
    }?;
    let s = m.solve()?;

    println!("{s}\n");
    println!("One more unit for Pau would cost {:.2}.", s.dual(m.demand["Pau"]));
    Ok(())
}

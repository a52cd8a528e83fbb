//! The shortest round trip through some cities.
//!
//! There are too many constraints against partial tours to write them all, so only those that a solution breaks are
//! added (Dantzig, Fulkerson and Johnson, "Solution of a large-scale traveling-salesman problem", 1954).

use model_runtime::prelude::*;

const CITIES: usize = 30;

/// The loops that the chosen roads form, each in the order of travel.
fn loops(roads: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let (mut is_visited, mut loops) = ([false; CITIES], Vec::new());
    while let Some(start) = is_visited.iter().position(|&visited| !visited) {
        let mut cities = Vec::new();
        let mut next = Some(start);
        while let Some(city) = next {
            is_visited[city] = true;
            cities.push(city);
            let both_ways = roads.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            next = both_ways.filter(|&(from, _)| from == city).map(|(_, to)| to).find(|&to| !is_visited[to]);
        }
        loops.push(cities);
    }
    loops
}

fn main() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(5);
    let places = [(); CITIES].map(|()| (100.0 * random.f64(), 100.0 * random.f64()));
    let distance = |i: usize, j: usize| (places[i].0 - places[j].0).hypot(places[i].1 - places[j].1);

    let mut m = model! {
        var road[i in 0..CITIES, j in 0..i], binary;
        minimize sum(distance(i, j) * road[i, j] for i in 0..CITIES, j in 0..i);
        constraint visit[i in 0..CITIES]: sum(road[i.max(j), i.min(j)] for j in 0..CITIES if j != i) == 2;
    }?;
    loop {
        let s = m.solve()?;
        let chosen: Vec<_> = s.entries(&m.road).filter(|&(_, used)| used == 1.0).map(|(road, _)| road).collect();
        let loops = loops(&chosen);
        println!("length {:.1} in {} loop(s), with {} constraints", s.objective(), loops.len(), m.num_constraints());
        if let [tour] = &loops[..] {
            println!("{tour:?}");
            return Ok(());
        }
        for cities in &loops {
            model! {
                extend m;
                use var m.road;
                constraint no_loop: sum(road[i, j] for i in cities, j in cities if j < i) <= cities.len() - 1;
            }?;
        }
    }
}

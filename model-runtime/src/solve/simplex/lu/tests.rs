use super::{Factors, Purpose, Scattered, Workspace};
use crate::problem::Compressed;
use fastrand::Rng;

fn column(columns: &Compressed, var: usize) -> Vec<(usize, f64)> {
    var.checked_sub(columns.num_lanes()).map_or_else(|| columns.lane(var).collect(), |row| vec![(row, 1.0)])
}

fn scattered(size: usize, entries: &[(usize, f64)]) -> Scattered {
    let mut vector = Scattered::zeros(size);
    entries.iter().for_each(|&(position, value)| vector.add(position, value));
    vector
}

#[test]
fn solves_multiply_back_through_updates_and_singular_bases() {
    let mut rng = Rng::with_seed(1);
    for case in 0..150 {
        let (size, expected) = (rng.usize(1..60), if case % 2 == 0 { 0.0 } else { 1.0 });
        let mut columns = Compressed::default();
        for _ in 0..2 * size {
            let rows = rng.choose_multiple(0..size, case % 5 + 1);
            rows.into_iter()
                .for_each(|row| columns.push(row, f64::from(rng.i8(1..4)) * if rng.bool() { 1.0 } else { -1.0 }));
            columns.finish_lane();
        }
        let mut basic = rng.choose_multiple(0..3 * size as u32, size);
        let (mut factors, mut work) = (Factors::default(), Workspace::default());
        factors.factorize(&columns, &mut basic, 0.1, &mut work);
        for _ in 0..30 {
            let entering = column(&columns, rng.usize(0..3 * size));
            let mut solved = scattered(size, &entering);
            factors.solve(&mut solved, expected, Purpose::Pivot, &mut work);
            let mut residual = scattered(size, &entering).values;
            for (position, value) in solved.entries() {
                column(&columns, basic[position] as usize)
                    .into_iter()
                    .for_each(|(row, entry)| residual[row] -= entry * value);
            }
            assert!(residual.iter().all(|error| error.abs() < 1e-7), "case {case}: {residual:?}");

            let (leaving, pivot) = solved.entries().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
            let mut row = scattered(size, &[(leaving, 1.0)]);
            factors.solve_transposed(&mut row, expected, Purpose::Pivot, &mut work);
            for (position, &var) in basic.iter().enumerate() {
                let product: f64 =
                    column(&columns, var as usize).into_iter().map(|(at, entry)| entry * row.values[at]).sum();
                assert!((product - f64::from(u8::from(position == leaving))).abs() < 1e-7, "case {case}");
            }
            factors.update(leaving, pivot, &work);
            basic[leaving] = (0..3 * size).find(|&var| column(&columns, var) == entering).unwrap() as u32;
        }
    }
}

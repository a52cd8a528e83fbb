//! A production plan that cannot be met: finds out why, mends it, and shows how firm the mended plan is.

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let demand = [60, 90, 170, 80];
    let mut m = model! {
        param warehouse = 30;
        var make[4] >= 0;
        var stock[4] >= 0;
        minimize dot([10, 12, 15, 11], make) + sum(stock);
        constraint line: make <= 120;
        constraint space: stock <= warehouse;
        constraint balance[t in 0..4]: stock[t] == if t == 0 { 0 } else { stock[t - 1] } + make[t] - demand[t];
    }?;
    println!("{}\n", m.summary()?);

    if let Some(conflict) = m.conflict()? {
        println!("{conflict}\n");
    }

    println!("With room for 70 in the warehouse:\n");
    m.set(m.warehouse, 70);
    let s = m.solve()?;
    println!("{s}\n\n{}", m.ranging(&s)?);
    Ok(())
}

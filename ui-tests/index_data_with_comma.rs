use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let cost = [[1, 2], [3, 4]];
    let built = model! {
        var x;
        minimize cost[0, 1] * x;
    }?;
    println!("{built:?}");
    Ok(())
}

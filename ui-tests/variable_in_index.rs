use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let cost = [1, 2];
    let built = model! {
        var k >= 0, integer;
        var x[2];
        minimize x[k] + cost[k];
    }?;
    println!("{built:?}");
    Ok(())
}

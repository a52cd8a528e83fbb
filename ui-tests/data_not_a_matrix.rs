use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let (costs, a) = ([1.0, 2.0], [[1.0, 2.0]]);
    let built = model! {
        var x[2];
        minimize sum(costs @ x) + sum(a * x);
    }?;
    println!("{built:?}");
    Ok(())
}

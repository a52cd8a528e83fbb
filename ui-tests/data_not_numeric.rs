use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let (label, costs) = ("three", vec![1.0, 2.0]);
    let built = model! {
        var x;
        minimize label * x + costs * x;
    }?;
    println!("{built:?}");
    Ok(())
}

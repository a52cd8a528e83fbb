use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let weights = [0.5f64, 1.5];
    let built = model! {
        var x[(i, w) in weights.iter().enumerate()];
    }?;
    println!("{built:?}");
    Ok(())
}

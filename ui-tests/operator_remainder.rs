use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[4];
        minimize sum(i % 2 * x[i] for i in 0..4);
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        var y <= 2 * x;
        var z, start = x;
    }?;
    println!("{built:?}");
    Ok(())
}

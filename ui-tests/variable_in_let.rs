use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        let twice = 2.0 * x;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        minimize x;
        maximize 2 * x;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x >= 0, integr;
        var y, z;
        var w = 3;
        var v > 0;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        var y;
        minimize x[0, 1] + y[0];
    }?;
    println!("{built:?}");
    Ok(())
}

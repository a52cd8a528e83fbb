use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        minimize x**2;
    }?;
    println!("{built:?}");
    Ok(())
}

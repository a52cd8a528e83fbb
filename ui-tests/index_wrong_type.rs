use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[city in ["Nice", "Pau"]];
        minimize x[0];
    }?;
    println!("{built:?}");
    Ok(())
}

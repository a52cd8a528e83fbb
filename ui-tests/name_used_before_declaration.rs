use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        constraint x <= y;
        var y;
    }?;
    println!("{built:?}");
    Ok(())
}

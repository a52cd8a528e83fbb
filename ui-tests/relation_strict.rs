use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        constraint x < 1;
        constraint x > 0;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        var x >= 0;
        var cap;
        constraint cap: x <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

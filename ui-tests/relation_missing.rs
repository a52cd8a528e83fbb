use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        constraint cap: x + 1;
        constraint 0 <= x >= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

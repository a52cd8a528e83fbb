use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        var y;
        constraint 0 <= x <= y;
    }?;
    println!("{built:?}");
    Ok(())
}

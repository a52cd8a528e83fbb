use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        var y[4];
        constraint x + y <= 1;
        constraint x[0..2] == [1, 2, 3];
    }?;
    println!("{built:?}");
    Ok(())
}

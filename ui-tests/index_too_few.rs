use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[i in 0..2, j in 0..2];
        minimize sum(x[i] for i in 0..2);
        constraint x <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

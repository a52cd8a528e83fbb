use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var ship[i in 0..2, j in 0..2];
        minimize shipp[0, 1];
    }?;
    println!("{built:?}");
    Ok(())
}

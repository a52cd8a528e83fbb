use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        param n = 3;
        param twice = 2 * n;
        var x[i in 0..n];
    }?;
    println!("{built:?}");
    Ok(())
}

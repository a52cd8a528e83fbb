use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let n = 4;
    let built = model! {
        let size = n ^ 2;
        let step = 1 / n;
        var x[size] >= step;
    }?;
    println!("{built:?}");
    Ok(())
}

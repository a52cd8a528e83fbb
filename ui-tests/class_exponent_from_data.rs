use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let n = 2;
    let built = model! {
        <Quadratic>
        var x;
        minimize x^n;
    }?;
    println!("{built:?}");
    Ok(())
}

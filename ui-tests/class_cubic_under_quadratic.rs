use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Quadratic>
        var x;
        var y;
        minimize x^2 * y + x^3;
    }?;
    println!("{built:?}");
    Ok(())
}

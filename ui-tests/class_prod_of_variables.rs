use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Quadratic>
        var x[2];
        maximize prod(x[i] for i in 0..2);
    }?;
    println!("{built:?}");
    Ok(())
}

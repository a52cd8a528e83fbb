use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        expr risk = x^2;
        minimize risk;
        constraint risk <= 4;
    }?;
    println!("{built:?}");
    Ok(())
}

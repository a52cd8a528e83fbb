use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        minimize if x >= 1 { x } else { 2 * x };
    }?;
    println!("{built:?}");
    Ok(())
}

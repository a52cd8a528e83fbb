use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let busy = true;
    let built = model! {
        var x;
        minimize x + if busy { 2 * x };
    }?;
    println!("{built:?}");
    Ok(())
}

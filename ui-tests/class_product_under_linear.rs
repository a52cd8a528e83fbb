use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        var y;
        minimize 3 * x + 2 * x * y;
    }?;
    println!("{built:?}");
    Ok(())
}

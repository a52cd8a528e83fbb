use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        expr distance = abs(x - 1);
        minimize x - 2 * distance;
    }?;
    println!("{built:?}");
    Ok(())
}

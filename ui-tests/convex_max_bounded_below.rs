use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        var y;
        constraint max(x, y) >= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

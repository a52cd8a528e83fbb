use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        var y;
        constraint y == abs(x);
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x >= -1, <= 2;
        maximize abs(x);
    }?;
    println!("{built:?}");
    Ok(())
}

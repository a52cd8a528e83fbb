use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        var y;
        minimize max(min(x, y), 0);
    }?;
    println!("{built:?}");
    Ok(())
}

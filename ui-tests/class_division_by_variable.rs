use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var cost;
        var units >= 1;
        constraint cost / units <= 4;
    }?;
    println!("{built:?}");
    Ok(())
}

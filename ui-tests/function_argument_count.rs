use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        minimize sin(x, 2);
        constraint dot(x) <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let mut m = model! { var x; }?;
    let built = model! {
        extend m;
        constraint m.x <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

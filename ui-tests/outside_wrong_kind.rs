use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let mut m = model! { param price = 1; }?;
    let built = model! {
        extend m;
        use var m.price;
    }?;
    println!("{built:?}");
    Ok(())
}

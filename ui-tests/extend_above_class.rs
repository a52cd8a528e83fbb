use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let mut m = model! { var x; }?;
    let built = model! {
        extend m;
        use var m.x;
        constraint 1 + x * x <= 4;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let mut m = model! { var x[3]; }?;
    let built = model! {
        extend m;
        use var m.x;
        constraint x <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

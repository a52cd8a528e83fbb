use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let m = model! { var x; }?;
    let built = model! {
        use var m.x;
        constraint x <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

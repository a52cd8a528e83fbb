use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let mut m = model! { <Quadratic> var x; }?;
    let risk = m.x * m.x;
    let built = model! {
        extend m;
        use expr risk;
        minimize risk;
    }?;
    println!("{built:?}");
    Ok(())
}

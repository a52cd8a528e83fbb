use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x[3];
        constraint c[i in 0..3]: 2 * sin(x[i]) + x[0].exp() <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

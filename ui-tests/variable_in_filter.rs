use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        minimize sum(x[i] for i in 0..3 if x[i] > 0.0);
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        minimize summ(x[i] for i in 0..3);
    }?;
    println!("{built:?}");
    Ok(())
}

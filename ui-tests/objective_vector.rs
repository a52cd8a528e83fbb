use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        minimize abs(x);
    }?;
    println!("{built:?}");
    Ok(())
}

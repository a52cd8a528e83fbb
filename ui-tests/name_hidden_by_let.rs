use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        let x = 3;
    }?;
    println!("{built:?}");
    Ok(())
}

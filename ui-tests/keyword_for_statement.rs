use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x[3];
        for i in 0..3 { constraint x[i] <= 1; };
    }?;
    println!("{built:?}");
    Ok(())
}

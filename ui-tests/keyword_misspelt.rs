use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        variable x >= 0;
        minimise x;
        contraint x >= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

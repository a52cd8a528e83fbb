use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Liner>
        var x;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let cities = vec!["Nice", "Pau"];
    let built = model! {
        var x[cities];
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let tariff = |amount: f64| 2.0 * amount;
    let built = model! {
        var x;
        minimize tariff(x);
    }?;
    println!("{built:?}");
    Ok(())
}

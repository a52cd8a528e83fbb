use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x >= 1;
        minimize sqr(x) + sinn(x) + log(x) + x.coz();
    }?;
    println!("{built:?}");
    Ok(())
}

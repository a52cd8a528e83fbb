use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        var x;
        minimize 2x;
        constraint 3 x <= 1;
        constraint 2(x + 1) <= 1;
    }?;
    println!("{built:?}");
    Ok(())
}

use model_runtime::prelude::*;

fn main() -> Result<(), Error> {
    let built = model! {
        <Linear>
        var x;
        minimize abs(abs(x) - 1);
    }?;
    println!("{built:?}");
    Ok(())
}

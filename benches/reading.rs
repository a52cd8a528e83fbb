//! How the time and memory of reading grow with a file: `cargo bench --bench reading [-- SIZE...]`.

#[path = "building/arrays.rs"]
#[allow(dead_code, reason = "the building benchmark uses it")]
mod arrays;
#[path = "building/p_median.rs"]
#[allow(dead_code, reason = "the building benchmark uses the rest")]
mod p_median;
mod support;

use support::time;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = support::arguments();
    if let [path] = &arguments[..]
        && path.parse::<usize>().is_err()
    {
        let elapsed = time(|| model_runtime::read(path).expect("the file reads"));
        println!("{} {}", elapsed.as_secs_f64(), support::peak_memory().unwrap_or(f64::NAN));
        return Ok(());
    }
    println!("{:<22}{:>10}{:>10}{:>10}{:>10}", "file", "MiB", "write, s", "read, s", "peak MiB");
    for size in if arguments.is_empty() { vec!["316".into(), "1000".into()] } else { arguments } {
        let model = p_median::with_macro(size.parse()?);
        for extension in ["mps", "lp", "nl"] {
            let (folder, name) = (tempfile::tempdir()?, format!("p-median{size}.{extension}"));
            let path = folder.path().join(&name);
            let writing = time(|| model.write(&path).expect("the file is written")).as_secs_f64();
            let mebibytes = path.metadata()?.len() as f64 / f64::from(1 << 20);
            let measured = support::in_own_process(&[&path.to_string_lossy()]);
            println!("{name:<22}{mebibytes:>10.0}{writing:>10.2}{:>10.2}{:>10.0}", measured[0], measured[1]);
        }
    }
    Ok(())
}

//! What a model of 100 statements adds to a debug rebuild: `cargo bench --bench compile_time [-- --cold]`.
//!
//! Two programs outside the workspace, one with the model and one with a single statement, are edited and rebuilt in
//! turn. With `--cold`, the first build starts from nothing, and the size of a release binary is given too.

mod support;

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// Ten kinds of statement, `blocks` times over. `edit` changes the model, so that nothing of it can be reused.
fn program(blocks: usize, edit: usize) -> String {
    let mut model = format!("var z >= {edit};\n");
    for k in 0..blocks {
        let _ = write!(
            model,
            "param price{k} = {k};
            var x{k}[i in 0..n, j in 0..n] >= 0, <= cost[i][j];
            var y{k}[c in &cities] >= 0;
            var v{k}[n];
            expr total{k} = sum(cost[i][j] * x{k}[i, j] for i in 0..n, j in 0..n if i != j);
            constraint a{k}[i in 0..n]: sum(x{k}[i, j] for j in 0..n) <= price{k} * v{k}[i] + {edit};
            constraint b{k}[c in &cities]: 1 <= 2 * y{k}[c] - z <= c.len();
            constraint c{k}: cost @ v{k} <= total{k};
            constraint d{k}[i in 1..n]: (v{k}[i] - v{k}[i - 1])^2 <= 4;
            constraint e{k}[i in 1..n]: v{k}[i] * sin(v{k}[i - 1]) <= 1;\n"
        );
    }
    format!(
        "#![allow(unused)]
        use model_runtime::prelude::*;
        fn main() -> Result<(), Error> {{
            let (n, cost, cities) = (3, vec![vec![1.0; 3]; 3], vec![String::from(\"Pau\")]);
            println!(\"{{}}\", model! {{ {model} }}?.solve()?);
            Ok(())
        }}"
    )
}

fn build(folder: &Path, name: &str, source: &str, flags: &[&str]) -> Duration {
    std::fs::write(folder.join(format!("src/bin/{name}.rs")), source).expect("the folder is writable");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(folder).args(["build", "--quiet", "--target-dir", "target", "--bin", name]).args(flags);
    support::time(|| assert!(cargo.status().expect("cargo runs").success()))
}

fn main() -> std::io::Result<()> {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")).join("user"));
    let is_cold = std::env::args().any(|argument| argument == "--cold");
    if is_cold && folder.exists() {
        std::fs::remove_dir_all(&folder)?;
    }
    std::fs::create_dir_all(folder.join("src/bin"))?;
    let runtime = root.join("model-runtime");
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2024'\n[workspace]\n[dependencies]\nmodel-runtime.path = {runtime:?}"
    );
    std::fs::write(folder.join("Cargo.toml"), manifest)?;
    std::fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let first = build(&folder, "small", &program(0, 0), &[]);
    build(&folder, "large", &program(10, 0), &[]);
    let rebuild = |name, blocks| {
        let (folder, mut edits) = (&folder, 1..);
        move || build(folder, name, &program(blocks, edits.next().unwrap_or(0)), &[])
    };
    let [small, large] = support::best_of(5, [&mut rebuild("small", 0), &mut rebuild("large", 10)]);
    println!("rebuild with 1 statement     {small:.2?}");
    println!("rebuild with 101 statements  {large:.2?}, which adds {:.2?}", large.saturating_sub(small));
    if is_cold {
        build(&folder, "small", &program(0, 0), &["--release"]);
        let binary = folder.join(format!("target/release/small{}", std::env::consts::EXE_SUFFIX));
        println!("cold debug build             {first:.0?}");
        println!("small release binary         {:.1} MiB", binary.metadata()?.len() as f64 / f64::from(1 << 20));
    }
    Ok(())
}

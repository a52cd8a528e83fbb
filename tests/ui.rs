//! The compile errors in `ui-tests/`. `TRYBUILD=overwrite cargo test --test ui` refreshes them.

use std::process::Command;

/// The compiler whose wording the expected files have.
const COMPILER: &str = "rustc 1.95.";

/// Cases that the type checker catches, so that part of their text is the compiler's.
fn is_worded_by_rustc(case: &std::path::Path) -> bool {
    std::fs::read_to_string(case.with_extension("stderr")).is_ok_and(|expected| expected.contains("error[E"))
}

#[test]
fn mistakes_are_compile_errors_that_teach() {
    let version = Command::new("rustc").arg("--version").output().expect("rustc runs").stdout;
    let is_same_compiler = version.starts_with(COMPILER.as_bytes());
    let cases = trybuild::TestCases::new();
    for entry in std::fs::read_dir("ui-tests").expect("the cases are there") {
        let case = entry.expect("a case is readable").path();
        if case.extension().is_some_and(|extension| extension == "rs")
            && (is_same_compiler || !is_worded_by_rustc(&case))
        {
            cases.compile_fail(case);
        }
    }
}

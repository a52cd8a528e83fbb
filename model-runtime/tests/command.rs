//! Runs `model-solve` as a user does.

use serde_json::Value;
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

/// Maximise 3x + 2y + 10 with x + y <= 4 and x + 3y <= 9, x <= 3: the optimum is 21 at (3, 1).
const PLAN: &str = "NAME plan\nOBJSENSE MAX\nROWS\n N profit\n L hours\n L wood\nCOLUMNS\n x profit 3 hours 1\n \
    x wood 1\n y profit 2 hours 1\n y wood 3\nRHS\n rhs hours 4 wood 9\n rhs profit -10\nBOUNDS\n UP b x 3\nENDATA\n";

fn command(name: &str, text: &str) -> (TempDir, Command) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_model-solve"));
    command.current_dir(folder.path()).arg(name);
    (folder, command)
}

fn run(name: &str, text: &str, flags: &[&str]) -> Output {
    let (_folder, mut command) = command(name, text);
    command.args(flags).output().unwrap()
}

fn refusal(output: Output) -> String {
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn json_is_one_object_and_warnings_stay_out_of_it() {
    let output = run("PLAN.MPS", PLAN, &["--json", "--log"]);
    let object: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&object["rows"], &object["columns"], &object["nonzeros"]], [2, 2, 4]);
    assert!(object["seconds"].is_f64() && object["iterations"].is_u64() && object.get("values").is_none());
    assert!(String::from_utf8_lossy(&output.stderr).contains("warning: PLAN.MPS, line 14: the objective's"));
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let message = refusal(run("plan.mps", &PLAN.replace("y wood", "y wool"), &["--json"]));
    assert!(message.starts_with("error: plan.mps, line 11: there is no row `wool`"), "{message}");
    assert!(refusal(run("plan.txt", PLAN, &[])).contains("use .mps"));

    let (folder, mut command) = command("plan.mps", PLAN);
    std::fs::remove_file(folder.path().join("plan.mps")).unwrap();
    assert!(refusal(command.output().unwrap()).contains("plan.mps: cannot be read"));
}

#[test]
fn bad_flags_are_refused() {
    for flags in [["--time-limit", "nan"], ["--time-limit", "-1"], ["--threads", "0"], ["--method", "guess"]] {
        assert!(refusal(run("plan.mps", PLAN, &flags)).contains(flags[0]));
    }
}

#[test]
fn closed_pipes_do_not_change_the_exit_status() {
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let (_folder, mut command) = command("plan.mps", PLAN);
    let usual = command.args(["--solution", "--log"]).output().unwrap().status;
    assert_eq!(command.stdout(closed()).stderr(closed()).status().unwrap(), usual);
}

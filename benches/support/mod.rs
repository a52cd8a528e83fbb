//! Times alternatives side by side.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

/// The arguments that are not cargo's flags.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect()
}

/// The time of one call. Dropping the result is not counted.
pub fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed
}

/// The least time of each alternative. They take turns, so that a busy machine slows them alike.
pub fn best_of<const N: usize>(rounds: usize, mut alternatives: [&mut dyn FnMut() -> Duration; N]) -> [Duration; N] {
    let mut best = [Duration::MAX; N];
    for _ in 0..rounds {
        for (best, alternative) in best.iter_mut().zip(&mut alternatives) {
            *best = alternative().min(*best);
        }
    }
    best
}

/// The most memory that this process has held, in MiB. Only Linux says.
pub fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix("kB")?;
    Some(kibibytes.trim().parse::<f64>().ok()? / 1024.0)
}

/// Runs this benchmark again in a process of its own, and gives the numbers that it prints.
pub fn in_own_process(arguments: &[&str]) -> Vec<f64> {
    let output = Command::new(std::env::current_exe().expect("the benchmark has a path")).args(arguments).output();
    let output = output.expect("the benchmark runs again");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

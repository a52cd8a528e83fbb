//! How long a solve runs on after its time limit, and the longest wait for its progress callback, which bounds how
//! late a cancellation is seen: `cargo bench --bench limits -- FILE...`.

mod support;

use model_runtime::prelude::*;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use support::time;

const LIMITS: [f64; 3] = [0.05, 0.5, 3.0];

fn main() -> Result<(), Error> {
    println!("{:<32}{:>12}{:>16}", "file", "overrun, s", "longest wait, s");
    for path in support::arguments() {
        let model = model_runtime::read(&path)?;
        let (mut overrun, mut longest) = (Duration::ZERO, Duration::ZERO);
        for limit in LIMITS.map(Duration::from_secs_f64) {
            let calls = Arc::new(Mutex::new((Instant::now(), Duration::ZERO)));
            let shared = Arc::clone(&calls);
            let options = Options::new().time_limit(limit).on_progress(move |_| {
                let (last, wait) = &mut *shared.lock().expect("no panic");
                *wait = std::mem::replace(last, Instant::now()).elapsed().max(*wait);
                ControlFlow::Continue(())
            });
            overrun = time(|| model.solve_with(&options)).saturating_sub(limit).max(overrun);
            let (last, wait) = *calls.lock().expect("no panic");
            longest = longest.max(wait).max(last.elapsed());
        }
        let name = path.rsplit('/').next().unwrap_or_default();
        println!("{name:<32}{:>12.2}{:>16.2}", overrun.as_secs_f64(), longest.as_secs_f64());
    }
    Ok(())
}

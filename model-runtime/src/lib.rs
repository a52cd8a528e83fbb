//! Write an optimisation model as inline algebra and get a checked answer.

mod io;
mod problem;
mod solve;

pub use solve::{Method, Options, Progress, Status, StopReason};

#[doc(hidden)]
pub mod __relaxation;
pub use io::ReadError;

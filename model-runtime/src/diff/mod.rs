//! Derivatives: numbers from a flat tape, and expressions.

mod failure;
mod forward;
mod hessian;
mod jacobian;
#[allow(missing_docs, reason = "only generated code uses it")]
pub mod kernel;
mod program;
mod record;
mod schedule;
mod sweeps;
mod symbolic;
mod tape;
#[cfg(test)]
mod tests;

pub(crate) use failure::Failure;
pub(crate) use schedule::Entry;
pub(crate) use symbolic::derivative;
pub(crate) use tape::Tape;

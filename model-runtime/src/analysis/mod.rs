//! What can be proved about expressions, and rewriting that keeps their values.

mod activity;
mod bisection;
mod curvature;
mod degree;
mod estimators;
mod integrality;
mod monotonicity;
mod network;
mod order;
mod planes;
mod powers;
#[cfg(test)]
mod proof_tests;
mod propagation;
mod quadratic;
mod reverse;
pub(crate) mod semidefinite;
mod sharing;
mod simplify;
mod split;

pub(crate) use activity::activity;
pub(crate) use curvature::curvatures;
pub(crate) use degree::Degrees;
pub(crate) use estimators::{estimator, initial_estimators};
pub(crate) use integrality::is_integral;
pub(crate) use monotonicity::monotonicity;
pub(crate) use propagation::{Contradiction, tighten};
pub(crate) use sharing::{repeated, share};
pub(crate) use simplify::Simplifier;
pub use split::Parts;
pub(crate) use split::split;

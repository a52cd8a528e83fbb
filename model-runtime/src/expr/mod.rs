//! Immutable expressions: their classes, nodes and operators.

mod aggregate;
mod arithmetic;
mod class;
mod comparison;
mod construct;
mod equality;
mod error;
mod evaluate;
mod functions;
mod graph;
mod narrow;
mod node;
mod number;
pub(crate) mod operators;
mod partial;
mod scope;
pub(crate) mod symbol;
#[allow(missing_docs, reason = "only generated code uses it")]
pub(crate) mod template;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod visit;

pub use aggregate::{LengthMismatch, SumProduct, max, min, monomial, quadratic_form};
pub use arithmetic::IntoExpr;
pub use class::{Class, Constant, Dynamic, Holds, Level, Linear, Nonlinear, Quadratic};
pub(crate) use comparison::Limits;
pub use comparison::{Comparison, Relation};
pub use error::{EvaluationError, Fault};
pub(crate) use evaluate::{evaluate_all, evaluate_with};
pub(crate) use graph::{Graph, NodeId};
pub use node::{Expr, Kind};
pub(crate) use node::{Identity, Op};
pub use number::Number;
pub use operators::{Binary, Curvature, Function, Interval, Monotonicity, Operator, Plane, Side, UserOperator};
pub(crate) use partial::Partial;
pub(crate) use scope::{Definitions, Domains, Scope, Undefined};
pub use symbol::{Handle, Named, Param, Var};
pub(crate) use symbol::{Id, Identified, Role, Stamp, handle};
pub use visit::{Stage, Stages, Walk};

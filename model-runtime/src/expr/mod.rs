//! Immutable expressions: their classes, nodes and operators.

mod arithmetic;
mod class;
mod comparison;
mod construct;
mod equality;
mod evaluate;
mod functions;
mod graph;
mod node;
mod number;
pub(crate) mod operators;
mod scope;
pub(crate) mod symbol;
#[allow(missing_docs, reason = "only generated code uses it")]
pub(crate) mod template;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text;

pub use arithmetic::IntoExpr;
pub use class::{Class, Constant, Dynamic, Holds, Level, Linear, Nonlinear, Quadratic};
pub(crate) use comparison::Limits;
pub use comparison::{Comparison, Relation};
pub(crate) use evaluate::evaluate_all;
pub(crate) use graph::{Graph, NodeId};
pub use node::{Expr, Kind};
pub(crate) use node::{Identity, Op};
pub use number::Number;
pub use operators::{Binary, Curvature, Function, Interval, Monotonicity, Operator, Plane, Side, UserOperator};
pub(crate) use scope::{Definitions, Domains, Scope, Undefined};
pub use symbol::{Handle, Named, Param, Var};
pub(crate) use symbol::{Id, Identified, Role, Stamp, handle};

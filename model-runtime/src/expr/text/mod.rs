//! Expressions and models as text, and text as expressions.

mod dot;
mod error;
mod latex;
mod layout;
mod lexer;
mod listing;
mod names;
mod outline;
mod parser;
mod printer;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use error::ParseError;
pub(crate) use listing::Statement;
pub(crate) use parser::parse;
pub(crate) use printer::excerpt;
pub(crate) use vocabulary::plain_name;

use super::{Definitions, Expr, Graph, Id, Role, Scope, Undefined, Var};
use std::fmt;

/// A way of writing expressions.
///
/// ```
/// use model_runtime::{Notation, prelude::*};
/// let m = model! { var x; var y; }?;
/// let f = m.inspect(m.x.sin() / m.y);
/// assert_eq!(f.display().notation(Notation::Functional).to_string(), "div(sin(x), y)");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// `2 * x + y^2`, which parses back.
    #[default]
    Algebraic,
    /// `sum(prod(2, x), pow(y, 2))`, which parses back.
    Functional,
    /// One line for each node, indented by depth.
    Outline,
    /// A Graphviz graph.
    Dot,
    /// LaTeX, with `amsmath`. An expression goes in math mode, and a model is an `align*` environment.
    Latex,
}

/// Every choice about how to write.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    pub scope: &'a dyn Scope,
    pub notation: Notation,
    /// Whether a named expression gives way to its definition.
    pub expanded: bool,
    /// Whether a sum always starts with its constant.
    pub constant_first: bool,
    pub var_labels: Option<&'a dyn Fn(Var) -> String>,
}

impl<'a> Style<'a> {
    pub fn new(scope: &'a dyn Scope) -> Self {
        Self { scope, notation: Notation::Algebraic, expanded: false, constant_first: false, var_labels: None }
    }

    pub fn write(self, statements: &'a [Statement], out: &mut dyn fmt::Write) -> fmt::Result {
        let definitions: &dyn Definitions = if self.expanded { self.scope } else { &Undefined };
        let graph = Graph::new(statements.iter().filter_map(Statement::expr), definitions);
        match self.notation {
            Notation::Outline => outline::write(self, statements, &graph, out),
            Notation::Dot => dot::write(self, statements, &graph, out),
            _ => listing::write(self, statements, &graph, out),
        }
    }

    fn label(self, role: Role, id: Id) -> String {
        match self.var_labels {
            Some(label) if role == Role::Var => label(Var(id)),
            _ => self.scope.label(role, id),
        }
    }

    /// A label as this notation writes it.
    fn name(self, role: Role, id: Id) -> String {
        let label = self.label(role, id);
        if self.notation == Notation::Latex { latex::name(&label) } else { names::quoted(label) }
    }

    fn number(self, value: f64) -> String {
        if self.notation == Notation::Latex { latex::number(value) } else { names::number(value) }
    }

    /// The operands that are written below a node.
    fn operands(self, node: &'a Expr) -> &'a [Expr] {
        if self.expanded { node.operands(self.scope) } else { node.children() }
    }
}

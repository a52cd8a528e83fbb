//! Writes an expression on one line, with a stack of its own.

use super::layout::{Layout, Piece};
use super::vocabulary::Precedence;
use super::{Notation, Style};
use crate::expr::{Expr, Graph, Identity, Kind, NodeId, Scope};
use hashbrown::HashMap;
use std::fmt;

/// Shared nodes are written out at each mention until that takes more nodes than this allowance...
const NODES_ALLOWED: usize = 1000;
/// ...plus this many times the size of the graph. From then on, shared nodes above this size are written once.
const GROWTH_ALLOWED: usize = 10;
const EXCERPT_CHARACTERS: usize = 120;

pub(super) struct Printer<'a> {
    style: Style<'a>,
    local_numbers: HashMap<Identity, usize>,
    /// The nodes that are written once and then mentioned by number, each after those that it mentions.
    pub locals: Vec<&'a Expr>,
}

impl<'a> Printer<'a> {
    fn without_locals(style: Style<'a>) -> Self {
        Self { style, local_numbers: HashMap::new(), locals: Vec::new() }
    }

    /// A printer whose output, for all roots together, is linear in the size of `graph`.
    pub fn new(style: Style<'a>, graph: &Graph<'a>) -> Self {
        let mut printer = Self::without_locals(style);
        let total = |sizes: &[usize], ids: &[NodeId]| {
            ids.iter().fold(1, |total: usize, id| total.saturating_add(sizes[id.position()]))
        };
        let mut sizes = Vec::with_capacity(graph.len());
        let mentions = graph.mentions();
        for id in graph.ids() {
            sizes.push(total(&sizes, graph.operands(id)));
        }
        let graph_size: usize = mentions.iter().sum();
        if total(&sizes, graph.roots()) <= NODES_ALLOWED + GROWTH_ALLOWED * graph_size {
            return printer;
        }
        for id in graph.ids() {
            sizes[id] = total(&sizes, graph.operands(id));
            if mentions[id] > 1
                && sizes[id] > GROWTH_ALLOWED
                && let Some(identity) = graph.node(id).shared_identity()
            {
                printer.locals.push(graph.node(id));
                printer.local_numbers.insert(identity, printer.locals.len());
                sizes[id] = 1;
            }
        }
        printer
    }

    pub fn local_name(&self, number: usize) -> String {
        if self.style.notation == Notation::Latex { format!(r"\tau_{{{number}}}") } else { format!("${number}") }
    }

    pub fn write(&self, expr: &'a Expr, needed: Precedence, out: &mut dyn fmt::Write) -> fmt::Result {
        self.drain(Layout { style: self.style, pieces: vec![Piece::Operand(expr, needed)] }, out)
    }

    /// Writes what a local stands for.
    pub fn write_local(&self, local: &'a Expr, out: &mut dyn fmt::Write) -> fmt::Result {
        let mut pending = Layout { style: self.style, pieces: Vec::new() };
        self.unfold(local, Precedence::Loosest, &mut pending);
        self.drain(pending, out)
    }

    /// `pending` is a stack: its last piece is written first.
    fn drain(&self, mut pending: Layout<'a>, out: &mut dyn fmt::Write) -> fmt::Result {
        while let Some(piece) = pending.pieces.pop() {
            match piece {
                Piece::Text(text) => out.write_str(&text)?,
                Piece::Operand(node, needed) => {
                    match node.shared_identity().and_then(|identity| self.local_numbers.get(&identity)) {
                        Some(&number) => out.write_str(&self.local_name(number))?,
                        None => self.unfold(node, needed, &mut pending),
                    }
                }
            }
        }
        Ok(())
    }

    fn unfold(&self, node: &'a Expr, needed: Precedence, pending: &mut Layout<'a>) {
        if let (Kind::Named(_), [definition]) = (node.kind(), self.style.operands(node)) {
            pending.operand(definition, needed);
            return;
        }
        let start = pending.pieces.len();
        let (open, close) = if self.style.notation == Notation::Latex { (r"\left(", r"\right)") } else { ("(", ")") };
        let needs_parentheses = pending.node(node) < needed;
        if needs_parentheses {
            pending.text(close);
        }
        pending.pieces[start..].reverse();
        if needs_parentheses {
            pending.text(open);
        }
    }
}

/// The start of an expression's algebraic form, short enough for an error message.
pub(crate) fn excerpt(expr: &Expr, scope: &dyn Scope) -> String {
    struct Bounded {
        text: String,
        room: usize,
    }

    impl fmt::Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for c in text.chars() {
                self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(c);
            }
            Ok(())
        }
    }

    let mut out = Bounded { text: String::new(), room: EXCERPT_CHARACTERS };
    match Printer::without_locals(Style::new(scope)).write(expr, Precedence::Loosest, &mut out) {
        Ok(()) => out.text,
        Err(fmt::Error) => out.text + "...",
    }
}

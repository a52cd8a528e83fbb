//! Common subexpressions, found by hash-consing.

use crate::expr::{Expr, Graph, Undefined};
use hashbrown::HashSet;

/// Keeps one node for each distinct expression. Comparing two that it has handed out takes constant time.
#[derive(Default)]
pub(super) struct Interner(HashSet<Expr>);

impl Interner {
    /// The children of `node` should come from here, so that comparing stops at them.
    pub fn intern(&mut self, node: Expr) -> Expr {
        if node.children().is_empty() { node } else { self.0.get_or_insert(node).clone() }
    }

    /// Whether this very node was handed out.
    pub fn holds(&self, node: &Expr) -> bool {
        self.0.contains(&Address(node))
    }
}

/// Looks a node up by its digest and its address, without comparing what is below it.
#[derive(Hash)]
struct Address<'a>(&'a Expr);

impl hashbrown::Equivalent<Expr> for Address<'_> {
    fn equivalent(&self, other: &Expr) -> bool {
        self.0.is_same_branch(other)
    }
}

/// The same expressions, in which subexpressions that are written alike are one node.
pub(crate) fn share<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Vec<Expr> {
    let graph = Graph::new(roots, &Undefined);
    let mut interner = Interner::default();
    let mut shared: Vec<Expr> = Vec::with_capacity(graph.len());
    for id in graph.ids() {
        let children = graph.operands(id).iter().map(|&operand| shared[operand].clone()).collect();
        shared.push(interner.intern(graph.node(id).with_children(children)));
    }
    graph.roots().iter().map(|&root| shared[root].clone()).collect()
}

/// The subexpressions, other than leaves, that have several uses once all is shared. Each follows its own parts.
pub(crate) fn repeated<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Vec<(Expr, usize)> {
    let shared = share(roots);
    let graph = Graph::new(&shared, &Undefined);
    let uses = graph.mentions();
    let repeated = graph.ids().filter(|&id| uses[id] > 1 && !graph.node(id).children().is_empty());
    repeated.map(|id| (graph.node(id).clone(), uses[id])).collect()
}

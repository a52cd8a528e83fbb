//! How expressions move with a variable.

use super::activity::bounds_of;
use super::network::{Network, Node, Term};
use crate::expr::{Definitions, Domains, Expr, Interval, Monotonicity, Relation, Var};

/// How `expr` moves between any two points of the box where it is defined and only `var` differs.
pub(crate) fn monotonicity(expr: &Expr, var: Var, scope: &dyn Definitions, domains: &dyn Domains) -> Monotonicity {
    let network = Network::without_fixed([expr], scope, domains);
    let ranges = network.ranges(|var| bounds_of(var, domains));
    let mut moves: Vec<Monotonicity> = Vec::with_capacity(network.len());
    for node in network.ids().map(|id| network.node(id)) {
        let own = if node.term == Term::Var(var) { Monotonicity::Increasing } else { Monotonicity::Constant };
        let paths =
            node.operands.iter().zip(node.slopes(&ranges)).map(|(&operand, outer)| moves[operand].through(outer));
        moves.push(paths.fold(own, Monotonicity::plus));
    }
    moves[network.roots[0]]
}

impl Node<'_> {
    /// How the node moves with each of its operands.
    pub(super) fn slopes(self, ranges: &[Interval]) -> impl Iterator<Item = Monotonicity> {
        use Monotonicity::{Constant, Decreasing, Increasing, Unknown};
        let at = move |position| self.at(position, ranges);
        let arguments = if let Term::User(_) = self.term { self.gather(ranges) } else { Vec::new() };
        (0..self.operands.len()).map(move |position| match self.term {
            Term::Sum(_) => Monotonicity::of_slopes(Interval::exactly(self.weights[position])),
            Term::Product => Monotonicity::of_slopes(at(1 - position)),
            Term::Function(function) => function.monotonicity(at(0)),
            Term::Binary(binary) => binary.monotonicity(at(0), at(1))[position],
            Term::Max | Term::Min => Increasing,
            Term::If => match self.taken_arm(ranges) {
                Some(arm) if arm != position => Constant,
                None if position == 0 => Unknown,
                _ => Increasing,
            },
            Term::Compare(Relation::Less | Relation::LessOrEqual) => [Decreasing, Increasing][position],
            Term::Compare(Relation::Greater | Relation::GreaterOrEqual) => [Increasing, Decreasing][position],
            Term::User(operator) if !arguments.iter().any(|range| range.is_empty()) => {
                operator.monotonicity(position, &arguments)
            }
            _ => Unknown,
        })
    }
}

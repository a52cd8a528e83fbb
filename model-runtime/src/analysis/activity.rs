//! The range of every node, by interval arithmetic.
//!
//! A range holds the node's value at every point where it is defined, so it is empty for a node that never is.

use super::network::{Network, Node, Term};
use crate::expr::{Definitions, Domains, Expr, Interval, NodeId, Relation, Var};

/// An interval that holds every value of `expr`.
pub(crate) fn activity(expr: &Expr, scope: &dyn Definitions, domains: &dyn Domains) -> Interval {
    let network = Network::new([expr], scope);
    network.ranges_with_integrality(domains).0[network.roots[0]]
}

pub(super) fn bounds_of(var: Var, domains: &dyn Domains) -> Interval {
    let (lo, hi) = domains.bounds(var);
    Interval::new(lo, hi)
}

impl Network<'_> {
    /// The ranges when every variable is continuous.
    pub(super) fn ranges(&self, bounds: impl Fn(Var) -> Interval) -> Vec<Interval> {
        let mut ranges = Vec::with_capacity(self.len());
        for node in self.ids().map(|id| self.node(id)) {
            ranges.push(if let Term::Var(var) = node.term { bounds(var) } else { node.range(&ranges) });
        }
        ranges
    }

    /// The ranges, and which nodes are integers.
    pub(super) fn ranges_with_integrality(&self, domains: &dyn Domains) -> (Vec<Interval>, Vec<bool>) {
        let (mut ranges, mut integral) = (Vec::with_capacity(self.len()), Vec::with_capacity(self.len()));
        for node in self.ids().map(|id| self.node(id)) {
            let (range, is_integral) = match node.term {
                Term::Var(var) => (bounds_of(var, domains), domains.is_integer(var)),
                _ => (node.range(&ranges), node.is_integral(&integral, &ranges)),
            };
            ranges.push(if is_integral { range.integers() } else { range });
            integral.push(is_integral || range.as_point().is_some_and(|value| value.fract() == 0.0));
        }
        (ranges, integral)
    }
}

/// The values that a condition can have.
#[derive(Clone, Copy)]
pub(super) struct Truth {
    pub may_hold: bool,
    pub may_fail: bool,
}

impl Truth {
    pub fn of(range: Interval) -> Self {
        Self { may_hold: !range.is_empty() && range != Interval::ZERO, may_fail: range.contains(0.0) }
    }

    pub fn decided(self) -> Option<bool> {
        (self.may_hold != self.may_fail).then_some(self.may_hold)
    }

    fn choose(self, then: Interval, otherwise: Interval) -> Interval {
        let only_if = |possible: bool, range| if possible { range } else { Interval::EMPTY };
        only_if(self.may_hold, then).hull(only_if(self.may_fail, otherwise))
    }

    fn range(self) -> Interval {
        self.choose(Interval::ONE, Interval::ZERO)
    }
}

fn compare(relation: Relation, left: Interval, right: Interval) -> Truth {
    // Every relation only depends on the order of its sides, which these pairs stand for.
    let orders = [(left.lo() < right.hi(), 0), (left.meets(right), 1), (left.hi() > right.lo(), 2)];
    let can_be = |outcome| orders.iter().any(|&(possible, side)| possible && relation.holds(side, 1) == outcome);
    Truth { may_hold: can_be(true), may_fail: can_be(false) }
}

impl Node<'_> {
    /// The operands' entries of a table.
    pub(super) fn gather<T: Copy>(self, table: &[T]) -> Vec<T> {
        self.operands.iter().map(|operand| table[operand.position()]).collect()
    }

    pub(super) fn at<T: Copy>(self, position: usize, table: &[T]) -> T {
        table[self.operands[position].position()]
    }

    /// For an `if` whose condition is decided, the position of the arm that is taken.
    pub(super) fn taken_arm(self, ranges: &[Interval]) -> Option<usize> {
        Truth::of(self.at(0, ranges)).decided().map(|holds| if holds { 1 } else { 2 })
    }

    /// The range that follows from those of the operands.
    pub(super) fn range(self, ranges: &[Interval]) -> Interval {
        let of = |id: NodeId| ranges[id.position()];
        let at = |position| self.at(position, ranges);
        let all = || self.operands.iter().map(|&operand| of(operand));
        let greatest = |a: Interval, b: Interval| Interval::new(a.lo().max(b.lo()), a.hi().max(b.hi()));
        match self.term {
            Term::Constant(value) => Interval::exactly(value),
            Term::Var(_) => Interval::ENTIRE,
            Term::If => Truth::of(at(0)).choose(at(1), at(2)),
            Term::And => Truth::of(at(0)).choose(Truth::of(at(1)).range(), Interval::ZERO),
            Term::Or => Truth::of(at(0)).choose(Interval::ONE, Truth::of(at(1)).range()),
            Term::Not => Truth::of(at(0)).choose(Interval::ZERO, Interval::ONE),
            _ if all().any(Interval::is_empty) => Interval::EMPTY,
            Term::Sum(constant) => (self.weighted())
                .fold(Interval::exactly(constant), |sum, (weight, term)| sum + Interval::exactly(weight) * of(term)),
            Term::Product => at(0) * at(1),
            Term::Function(function) => function.interval(at(0)),
            Term::Binary(binary) => binary.interval(at(0), at(1)),
            Term::Max => all().fold(at(0), greatest),
            Term::Min => -all().map(|range| -range).fold(-at(0), greatest),
            Term::Compare(relation) => compare(relation, at(0), at(1)).range(),
            Term::User(operator) => operator.interval(&self.gather(ranges)),
        }
    }
}

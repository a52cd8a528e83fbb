//! Which nodes only take integer values.

use super::network::{Network, Node, Term};
use crate::expr::{Definitions, Domains, Expr, Interval};

/// Whether `expr` is proved to be an integer wherever it is defined and its integer variables are integers.
pub(crate) fn is_integral(expr: &Expr, scope: &dyn Definitions, domains: &dyn Domains) -> bool {
    let network = Network::new([expr], scope);
    network.ranges_with_integrality(domains).1[network.roots[0]]
}

impl Node<'_> {
    /// What follows from the operands.
    pub(super) fn is_integral(self, integral: &[bool], ranges: &[Interval]) -> bool {
        let all = || self.operands.iter().all(|operand| integral[operand.position()]);
        match self.term {
            Term::Var(_) => false,
            Term::Constant(value) => value.fract() == 0.0,
            Term::Sum(constant) => {
                constant.fract() == 0.0 && self.weights.iter().all(|weight| weight.fract() == 0.0) && all()
            }
            Term::Product | Term::Max | Term::Min => all(),
            Term::Function(function) => function.facts().keeps_integers && all(),
            Term::Binary(binary) => binary.keeps_integers(self.at(1, ranges)) && all(),
            Term::If => match self.taken_arm(ranges) {
                Some(arm) => self.at(arm, integral),
                None => self.at(1, integral) && self.at(2, integral),
            },
            Term::Compare(_) | Term::And | Term::Or | Term::Not => true,
            Term::User(operator) => operator.is_integral(&self.gather(integral)),
        }
    }
}

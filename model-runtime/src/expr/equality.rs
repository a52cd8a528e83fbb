//! Structural equality, hashing and `Debug`, none of which recurses.

use super::node::Repr;
use super::{Class, Expr, Kind, Op};
use hashbrown::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A hash of a node's structure, kept in the node so that hashing an expression takes constant time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Digest(u64);

impl Digest {
    /// One round of a folded multiplication, with the fraction of the golden ratio as the multiplier.
    #[inline]
    fn with(self, word: u64) -> Self {
        let wide = u128::from(self.0 ^ word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        Self(wide as u64 ^ (wide >> 64) as u64)
    }

    #[inline]
    pub fn with_term(self, weight: f64, child: &Expr) -> Self {
        self.with(bits(weight)).with(child.digest().0)
    }
}

/// Both zeros get the same bits, and so does every NaN.
#[inline]
fn bits(value: f64) -> u64 {
    if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() }
}

pub(super) fn digest_of(op: &Op, children: &[Expr]) -> Digest {
    let tag = match op {
        Op::Sum { weights, .. } => {
            return weights
                .iter()
                .zip(children)
                .fold(Digest(0), |digest, (&weight, child)| digest.with_term(weight, child));
        }
        Op::Quadratic { weights } => weights.iter().fold(Digest(1), |digest, &weight| digest.with(bits(weight))),
        Op::Product => Digest(2),
        Op::Function(function) => Digest(3).with(*function as u64),
        Op::Binary(binary) => Digest(4).with(256 + *binary as u64),
        Op::Compare(relation) => Digest(5).with(512 + *relation as u64),
        Op::User(operator) => operator.name().bytes().fold(Digest(6), |digest, byte| digest.with(byte.into())),
        Op::Max => Digest(7),
        Op::Min => Digest(8),
        Op::If => Digest(9),
        Op::And => Digest(10),
        Op::Or => Digest(11),
        Op::Not => Digest(12),
    };
    children.iter().fold(tag, |digest, child| digest.with(child.digest().0))
}

impl<C: Class> Expr<C> {
    #[inline]
    fn digest(&self) -> Digest {
        match &self.repr {
            Repr::Constant(value) => Digest(13).with(bits(*value)),
            Repr::Var(var) => Digest(14 << 32).with(var.0.index.into()),
            Repr::Param(param) => Digest(15 << 32).with(param.0.index.into()),
            Repr::Named(id, _) => Digest(16 << 32).with(id.index.into()),
            Repr::Branch(branch) => match branch.op {
                Op::Sum { constant, .. } => branch.digest.with(bits(constant)),
                _ => branch.digest,
            },
        }
    }

    /// Whether the top nodes agree, leaving the children aside.
    fn same_top(&self, other: &Self) -> bool {
        let same = |a: &[f64], b: &[f64]| a.iter().copied().map(bits).eq(b.iter().copied().map(bits));
        self.digest() == other.digest()
            && self.children().len() == other.children().len()
            && match (self.kind(), other.kind()) {
                (Kind::Constant(a), Kind::Constant(b)) => bits(a) == bits(b),
                (Kind::Sum { constant: a, weights: u }, Kind::Sum { constant: b, weights: v }) => {
                    bits(a) == bits(b) && same(u, v)
                }
                (Kind::Quadratic { weights: u }, Kind::Quadratic { weights: v }) => same(u, v),
                (a, b) => a == b,
            }
    }

    /// Whether both are the very same node in memory.
    pub(crate) fn is_same_branch(&self, other: &Self) -> bool {
        matches!((&self.repr, &other.repr), (Repr::Branch(a), Repr::Branch(b)) if Arc::ptr_eq(a, b))
    }
}

/// Expressions are equal when they are written alike, node for node.
impl<C: Class> PartialEq for Expr<C> {
    fn eq(&self, other: &Self) -> bool {
        if self.is_same_branch(other) {
            return true;
        }
        if !self.same_top(other) {
            return false;
        }
        let mut compared = HashSet::new();
        let mut pending = vec![(self.children(), other.children())];
        while let Some((left, right)) = pending.pop() {
            for (a, b) in left.iter().zip(right).filter(|(a, b)| !a.is_same_branch(b)) {
                let shared = a.shared_identity().or(b.shared_identity()).is_some() && !a.children().is_empty();
                if shared && !compared.insert((a.children().as_ptr(), b.children().as_ptr())) {
                    continue;
                }
                if !a.same_top(b) {
                    return false;
                }
                if !a.children().is_empty() {
                    pending.push((a.children(), b.children()));
                }
            }
        }
        true
    }
}

impl<C: Class> Eq for Expr<C> {}

impl<C: Class> Hash for Expr<C> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest().0);
    }
}

/// Shows the first nodes in prefix form. For the whole expression with its names, print `m.inspect(&e)`.
impl<C: Class> fmt::Debug for Expr<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NODES: usize = 200;
        let root = [self.clone().untyped()];
        let mut levels = vec![root.iter().enumerate()];
        let mut shown = 0;
        while let Some(level) = levels.last_mut() {
            let Some((position, node)) = level.next() else {
                levels.pop();
                f.write_str(if levels.is_empty() { "" } else { "]" })?;
                continue;
            };
            f.write_str(if position == 0 { "" } else { ", " })?;
            shown += 1;
            if shown > MOST_NODES {
                return f.write_str("...");
            }
            match node.kind() {
                Kind::Constant(value) => write!(f, "{value}")?,
                Kind::Var(var) => write!(f, "{var:?}")?,
                Kind::Param(param) => write!(f, "{param:?}")?,
                Kind::Named(named) => write!(f, "{named:?}")?,
                kind => {
                    write!(f, "{kind:?}[")?;
                    levels.push(node.children().iter().enumerate());
                }
            }
        }
        Ok(())
    }
}

//! What the compiler can tell about a term: its class, its curvature and its shape.

use super::term::{Kind, Selection, Term};
use crate::diagnostic::Region;
use crate::vocabulary::{Binary, Fold, Function, Level};

#[derive(Clone, Copy)]
pub struct Facts {
    pub level: Level,
    /// Whether it holds anything declared. Otherwise it is a plain number once the data is read.
    pub is_symbolic: bool,
    pub kinks: Kinks,
    pub shape: Shape,
    /// The value of a term made of literals.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// As far as the syntax tells: data may turn out to be a vector.
    Scalar,
    /// With its length, where literals give it.
    Vector(Option<usize>),
}

/// Where a piecewise-linear term has its `abs`, `max` and `min`. Each field holds one example.
#[derive(Clone, Copy, Default)]
pub struct Kinks {
    pub convex: Option<Region>,
    pub concave: Option<Region>,
    /// Multiplied by data or a parameter, whose sign decides.
    pub either: Option<Region>,
    /// The term holds an expression from outside, which may or may not have kinks.
    pub is_opaque: bool,
}

/// Which way a term is pressed by its constraint or by the objective.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// Minimised or bounded above.
    Down,
    Up,
    Both,
}

impl Kinks {
    pub fn any(self) -> Option<Region> {
        self.convex.or(self.concave).or(self.either)
    }

    /// A kink that is wrong on this side, whatever the data.
    pub fn misplaced(self, side: Side) -> Option<Region> {
        match side {
            Side::Down => self.concave,
            Side::Up => self.convex,
            Side::Both => self.any(),
        }
    }

    pub fn needs_data(self) -> bool {
        self.either.is_some() || self.is_opaque
    }

    fn times(self, factor: Option<f64>) -> Self {
        match factor {
            Some(0.0) => Self::default(),
            Some(factor) if factor > 0.0 => self,
            Some(_) => Self { convex: self.concave, concave: self.convex, ..self },
            // With both kinds, one is wrong under either sign.
            None if self.convex.is_some() && self.concave.is_some() => self,
            None => Self { convex: None, concave: None, either: self.any(), ..self },
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            convex: self.convex.or(other.convex),
            concave: self.concave.or(other.concave),
            either: self.either.or(other.either),
            is_opaque: self.is_opaque || other.is_opaque,
        }
    }
}

impl Shape {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Vector(Some(_)), _) | (_, Self::Scalar) => self,
            _ => other,
        }
    }
}

impl Facts {
    pub const DATA: Self = Self {
        level: Level::Constant,
        is_symbolic: false,
        kinks: Kinks { convex: None, concave: None, either: None, is_opaque: false },
        shape: Shape::Scalar,
        value: None,
    };

    pub fn symbol(level: Level) -> Self {
        Self { level, is_symbolic: true, ..Self::DATA }
    }

    pub fn is_vector(self) -> bool {
        self.shape != Shape::Scalar
    }

    pub fn varies(self) -> bool {
        self.level > Level::Constant
    }

    pub fn is_affine(self) -> bool {
        self.level <= Level::Linear && self.kinks.any().is_none()
    }

    pub fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Whether both say the same, leaving the examples of kinks aside.
    pub fn agrees_with(self, other: Self) -> bool {
        let summary = |Self { level, kinks, .. }| {
            (level, [kinks.convex, kinks.concave, kinks.either].map(|kink| kink.is_some()), kinks.is_opaque)
        };
        summary(self) == summary(other)
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            level: self.level.max(other.level),
            is_symbolic: self.is_symbolic || other.is_symbolic,
            kinks: self.kinks.plus(other.kinks),
            shape: self.shape.with(other.shape),
            value: None,
        }
    }

    fn times(self, factor: Option<f64>) -> Self {
        Self { kinks: self.kinks.times(factor), ..self }
    }

    /// Nonlinear, unless constant.
    fn curved(self) -> Self {
        if self.varies() { Self { level: Level::Nonlinear, kinks: Kinks::default(), ..self } } else { self }
    }

    fn product(a: Self, b: Self) -> Self {
        match (a.varies(), b.varies()) {
            (false, _) => b.times(a.value).plus(a),
            (_, false) => a.times(b.value).plus(b),
            _ if a.is_affine() && b.is_affine() => Self { level: Level::Quadratic, ..a.plus(b) },
            _ => a.plus(b).curved(),
        }
    }

    /// `abs`, `max` or `min` of operands that sum to `self` and are pressed towards `side`.
    fn kinked(self, side: Side, region: Region) -> Self {
        if self.level != Level::Linear || self.kinks.misplaced(side).is_some() {
            return self.curved();
        }
        let (convex, concave) = if side == Side::Up { (None, Some(region)) } else { (Some(region), None) };
        Self { kinks: Kinks { convex, concave, ..self.kinks }, ..self }
    }

    fn folded(self, fold: Fold, region: Region) -> Self {
        match fold {
            Fold::Sum => self,
            Fold::Product => self.curved(),
            Fold::Max | Fold::Norm => self.kinked(Side::Down, region),
            Fold::Min => self.kinked(Side::Up, region),
        }
    }

    /// A symbol's facts come from its declaration, not from here.
    pub(super) fn of(kind: &Kind, region: Region) -> Self {
        let all = kind.operands().into_iter().fold(Self::DATA, |all, operand| all.plus(operand.facts));
        let facts = match kind {
            Kind::Number(_) | Kind::Data(_) | Kind::Symbol(_) | Kind::Choose(..) => all,
            Kind::Sum(terms) => {
                terms.iter().fold(Self::DATA, |sum, (sign, term)| sum.plus(term.facts.times(Some(sign.factor()))))
            }
            Kind::Multiply(pair) => Self::product(pair[0].facts, pair[1].facts),
            Kind::Binary(binary, pair) => match (binary, pair[0].facts, pair[1].facts) {
                (Binary::Divide, top, bottom) if !bottom.varies() => Self::product(top, bottom),
                (Binary::Power, _, Facts { value: Some(1.0), .. }) => all,
                (Binary::Power, base, Facts { value: Some(2.0), .. }) => Self::product(base, base),
                _ => all.curved(),
            },
            Kind::Function(Function::Abs, _) => all.kinked(Side::Both, region),
            Kind::Among(fold, _) | Kind::Over(fold, ..) => all.folded(*fold, region),
            Kind::Reduce(fold, _) => all.folded(*fold, region).shaped(Shape::Scalar),
            Kind::MatrixProduct { .. } => all.times(None).shaped(Shape::Vector(None)),
            Kind::Pick(_, Selection::One(_)) => all.shaped(Shape::Scalar),
            Kind::Pick(..) => all.shaped(Shape::Vector(None)),
            Kind::Stack(terms) => all.shaped(Shape::Vector(Some(terms.len()))),
            Kind::Select(three) if !three[0].facts.varies() => all,
            Kind::Function(..) | Kind::Select(_) | Kind::Apply(..) => all.curved(),
            Kind::Compare(..) | Kind::And(_) | Kind::Or(_) | Kind::Not(_) => all.curved(),
        };
        // Only one arm is taken, so its length says nothing about the other's.
        let is_choice_of_vectors = matches!(kind, Kind::Choose(..)) && facts.is_vector();
        let shape = if is_choice_of_vectors { Shape::Vector(None) } else { facts.shape };
        Self { value: literal_value(kind).filter(|value| value.is_finite()), shape, ..facts }
    }
}

fn literal_value(kind: &Kind) -> Option<f64> {
    let both = |pair: &[Term; 2]| pair[0].facts.value.zip(pair[1].facts.value);
    match kind {
        Kind::Number(value) => Some(*value),
        Kind::Sum(terms) => terms.iter().map(|(sign, term)| Some(sign.factor() * term.facts.value?)).sum(),
        Kind::Multiply(pair) => both(pair).map(|(a, b)| a * b),
        Kind::Binary(Binary::Divide, pair) => both(pair).map(|(a, b)| a / b),
        Kind::Binary(Binary::Power, pair) => both(pair).map(|(a, b)| a.powf(b)),
        _ => None,
    }
}

//! The words in which the shape of a function is described.

use super::Interval;

/// How a function bends. Each answer but `Unknown` is a proof.
///
/// ```
/// use model_runtime::prelude::*;
/// assert!(Curvature::Linear.is_convex() && Curvature::Linear.is_concave());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Curvature {
    /// Both convex and concave.
    Linear,
    /// Never above a chord.
    Convex,
    /// Never below a chord.
    Concave,
    /// Neither, or not proved.
    Unknown,
}

impl Curvature {
    /// Whether this is `Convex` or `Linear`.
    pub fn is_convex(self) -> bool {
        matches!(self, Self::Linear | Self::Convex)
    }

    /// Whether this is `Concave` or `Linear`.
    pub fn is_concave(self) -> bool {
        matches!(self, Self::Linear | Self::Concave)
    }

    pub(crate) fn proved(convex: bool, concave: bool) -> Self {
        match (convex, concave) {
            (true, true) => Self::Linear,
            (true, false) => Self::Convex,
            (false, true) => Self::Concave,
            (false, false) => Self::Unknown,
        }
    }

    /// The curvature of a function whose slope moves in this way.
    pub(crate) fn of_slope(slope: Monotonicity) -> Self {
        Self::proved(slope.never_falls(), slope.never_rises())
    }

    /// What is left of this curvature within an outer function that moves in this way.
    pub(crate) fn through(self, outer: Monotonicity) -> Self {
        match (self, outer) {
            (Self::Linear | Self::Unknown, _) | (_, Monotonicity::Increasing) => self,
            (_, Monotonicity::Decreasing) => Self::proved(self.is_concave(), self.is_convex()),
            (_, Monotonicity::Constant) => Self::Linear,
            (_, Monotonicity::Unknown) => Self::Unknown,
        }
    }

    /// The curvature of a sum.
    pub(crate) fn plus(self, other: Self) -> Self {
        Self::proved(self.is_convex() && other.is_convex(), self.is_concave() && other.is_concave())
    }

    /// Whether tangents lie on this side.
    pub(crate) fn has_tangents(self, side: Side) -> bool {
        if side == Side::Under { self.is_convex() } else { self.is_concave() }
    }
}

/// How a function moves as one argument grows. Each answer but `Unknown` is a proof.
///
/// ```
/// use model_runtime::Monotonicity;
/// assert!(Monotonicity::Constant.never_falls());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Monotonicity {
    /// It does not move.
    Constant,
    /// It never falls.
    Increasing,
    /// It never rises.
    Decreasing,
    /// It does both, or nothing is proved.
    Unknown,
}

impl Monotonicity {
    /// Whether this is `Increasing` or `Constant`.
    pub fn never_falls(self) -> bool {
        matches!(self, Self::Constant | Self::Increasing)
    }

    /// Whether this is `Decreasing` or `Constant`.
    pub fn never_rises(self) -> bool {
        matches!(self, Self::Constant | Self::Decreasing)
    }

    pub(crate) fn proved(never_falls: bool, never_rises: bool) -> Self {
        match (never_falls, never_rises) {
            (true, true) => Self::Constant,
            (true, false) => Self::Increasing,
            (false, true) => Self::Decreasing,
            (false, false) => Self::Unknown,
        }
    }

    /// That of a function whose slope stays within `slopes`.
    pub(crate) fn of_slopes(slopes: Interval) -> Self {
        Self::proved(slopes.lo() >= 0.0, slopes.hi() <= 0.0)
    }

    pub(crate) fn reversed(self) -> Self {
        Self::proved(self.never_rises(), self.never_falls())
    }

    /// That of a composition.
    pub(crate) fn through(self, outer: Self) -> Self {
        match (self, outer) {
            (Self::Constant, _) | (_, Self::Increasing) => self,
            (_, Self::Decreasing) => self.reversed(),
            (_, Self::Constant | Self::Unknown) => outer,
        }
    }

    /// That of a sum.
    pub(crate) fn plus(self, other: Self) -> Self {
        Self::proved(self.never_falls() && other.never_falls(), self.never_rises() && other.never_rises())
    }
}

/// The side of a function on which an estimator lies. [`Plane`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Never above the function.
    Under,
    /// Never below the function.
    Over,
}

impl Side {
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Under { Self::Over } else { Self::Under }
    }

    /// The side on which to estimate a term that is multiplied by `factor`.
    pub(crate) fn times(self, factor: f64) -> Self {
        if factor < 0.0 { self.opposite() } else { self }
    }

    pub(crate) fn end_of(self, range: Interval) -> f64 {
        if self == Self::Under { range.lo() } else { range.hi() }
    }
}

/// An affine function of an operator's arguments, as [`Operator::estimator`](crate::Operator::estimator) gives it.
///
/// ```
/// use model_runtime::{Plane, Side};
/// // sin(x) lies between -1 and 1.
/// let estimator = |side: Side| Plane::new(if side == Side::Under { -1.0 } else { 1.0 }, vec![0.0]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    pub(crate) constant: f64,
    pub(crate) slopes: Vec<f64>,
}

impl Plane {
    /// `constant + Σ slopes[k] · arguments[k]`.
    pub fn new(constant: f64, slopes: Vec<f64>) -> Self {
        Self { constant, slopes }
    }
}

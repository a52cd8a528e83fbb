//! The words in which the shape of a function is described.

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
}

/// The side of a function on which an estimator lies. [`Plane`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Never above the function.
    Under,
    /// Never below the function.
    Over,
}

/// An affine function of an operator's arguments, as [`Operator::estimator`](crate::Operator::estimator) gives it.
///
/// ```
/// use model_runtime::{Plane, Side};
/// // sin(x) lies between -1 and 1.
/// let estimator = |side| Plane::new(if side == Side::Under { -1.0 } else { 1.0 }, vec![0.0]);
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

/// Where a derivative is positive and where negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sign {
    Positive,
    Negative,
    /// Negative before this point and positive after it.
    RisesAt(f64),
    /// Positive before this point and negative after it.
    FallsAt(f64),
    /// That of `sin(x + n · π/2)`.
    Wave(u8),
    /// That of `tan(x)`, with its poles.
    Tangent,
}

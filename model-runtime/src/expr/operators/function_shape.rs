//! What the facts of a function of one argument imply over an interval.

use super::{Curvature, Function, Interval, Monotonicity};
use std::f64::consts::FRAC_PI_2;

/// Where a derivative is positive and where negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sign {
    Positive,
    Negative,
    /// Negative before this point and positive after it.
    RisesAt(f64),
    /// Positive before this point and negative after it.
    FallsAt(f64),
    /// Zero but for a positive spike at 0.
    Kink,
    /// That of `sin(x + n · π/2)`.
    Wave(u8),
    /// That of `tan(x)`, with its poles.
    Tangent,
}

/// `x / (π/2) + shift`.
fn quarter_turns(x: Interval, shift: u8) -> Interval {
    x / Interval::new(FRAC_PI_2, FRAC_PI_2.next_up()) + Interval::point(shift.into())
}

/// The sign of something that is positive from 0 to 1 and changes sign at every integer.
fn alternating(x: Interval) -> Monotonicity {
    let cell = x.lo().floor();
    let within = cell.abs() < 1e15 && x.hi() <= cell + 1.0;
    Monotonicity::proved(within && cell % 2.0 == 0.0, within && cell % 2.0 != 0.0)
}

impl Sign {
    /// How a function moves over `x` if its derivative has this sign.
    fn over(self, x: Interval) -> Monotonicity {
        match self {
            Self::Positive => Monotonicity::Increasing,
            Self::Negative => Monotonicity::Decreasing,
            Self::RisesAt(turn) => Monotonicity::proved(x.lo() >= turn, x.hi() <= turn),
            Self::FallsAt(turn) => Monotonicity::proved(x.hi() <= turn, x.lo() >= turn),
            Self::Kink => Monotonicity::proved(true, x.has_one_sign()),
            Self::Wave(shift) => alternating(quarter_turns(x, shift) * Interval::point(0.5)),
            Self::Tangent => alternating(quarter_turns(x, 0)),
        }
    }
}

impl Function {
    pub(crate) fn is_logarithm(self) -> bool {
        matches!(self, Self::Ln | Self::Log2 | Self::Log10)
    }

    pub(crate) fn has_pole_in(self, x: Interval) -> bool {
        self.facts().bend == Sign::Tangent && Sign::Wave(1).over(x) == Monotonicity::Unknown
    }

    /// Holds the value at `x`, which is in the domain.
    fn enclose(self, x: f64) -> Interval {
        let (facts, value) = (self.facts(), self.value(x));
        if x == facts.exact.0 {
            Interval::point(facts.exact.1)
        } else if facts.bend == Sign::Kink || (x == 0.0 && value == 0.0) {
            Interval::exactly(value)
        } else if facts.perturbs_argument {
            let nearby = Interval::around(x).intersection(facts.domain);
            Interval::around(self.value(nearby.lo())).hull(Interval::around(self.value(nearby.hi())))
        } else {
            Interval::around(value)
        }
    }

    /// Holds every value over `x`.
    pub(crate) fn interval(self, x: Interval) -> Interval {
        let facts = self.facts();
        let x = x.intersection(facts.domain);
        let is_singular =
            |at: f64| (at == facts.domain.lo() || at == facts.domain.hi()) && self.value(at).is_infinite();
        if x.is_empty() || x.as_point().is_some_and(is_singular) {
            return Interval::EMPTY;
        }
        let (has_trough, has_peak) = match facts.slope {
            _ if self.monotonicity(x) != Monotonicity::Unknown => (false, false),
            Sign::RisesAt(_) => (true, false),
            Sign::FallsAt(_) => (false, true),
            Sign::Wave(shift) => {
                let starts_turn = |shift| !(quarter_turns(x, shift) * Interval::point(0.25)).integers().is_empty();
                (starts_turn(shift), starts_turn(shift + 2))
            }
            _ => (true, true),
        };
        let ends = self.enclose(x.lo()).hull(self.enclose(x.hi()));
        let lo = if has_trough { f64::NEG_INFINITY } else { ends.lo() };
        let hi = if has_peak { f64::INFINITY } else { ends.hi() };
        Interval::new(lo, hi).intersection(facts.range)
    }

    /// Over the part of `x` that is in the domain.
    pub(crate) fn monotonicity(self, x: Interval) -> Monotonicity {
        if self.has_pole_in(x) { Monotonicity::Unknown } else { self.facts().slope.over(x) }
    }

    /// Over the part of `x` that is in the domain.
    pub(crate) fn curvature(self, x: Interval) -> Curvature {
        Curvature::of_slope(self.facts().bend.over(x))
    }
}

/// The range allowed to a variable or a row. A missing side is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub lo: f64,
    pub hi: f64,
}

impl Bounds {
    pub const FREE: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn exactly(value: f64) -> Self {
        Self { lo: value, hi: value }
    }

    /// Whether no real number lies within: the sides are crossed, or one is infinite in the wrong direction.
    pub fn is_empty(self) -> bool {
        self.lo > self.hi || self.lo == f64::INFINITY || self.hi == f64::NEG_INFINITY
    }
}

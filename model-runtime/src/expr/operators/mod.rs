//! The built-in operators and those that users add.

mod user;

pub use user::{Operator, UserOperator};

use num_traits::Float;

macro_rules! functions {
    ($($variant:ident $name:literal |$x:ident| $value:expr;)*) => {
        /// A built-in function of one argument.
        ///
        /// ```
        /// use model_runtime::expr::Function;
        /// assert_eq!(Function::Log10.name(), "log10");
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Function {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Function {
            /// The name as it is written in algebra.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            #[inline]
            pub(crate) fn value<T: Float>(self, argument: T) -> T {
                match self {
                    $(Self::$variant => {
                        let $x = argument;
                        $value
                    })*
                }
            }
        }
    };
}

functions! {
    Abs "abs" |x| x.abs();
    Sqrt "sqrt" |x| x.sqrt();
    Exp "exp" |x| x.exp();
    Ln "ln" |x| x.ln();
    Log2 "log2" |x| x.log2();
    Log10 "log10" |x| x.log10();
    Sin "sin" |x| x.sin();
    Cos "cos" |x| x.cos();
    Tan "tan" |x| x.tan();
    Asin "asin" |x| x.asin();
    Acos "acos" |x| x.acos();
    Atan "atan" |x| x.atan();
    Sinh "sinh" |x| x.sinh();
    Cosh "cosh" |x| x.cosh();
    Tanh "tanh" |x| x.tanh();
    Asinh "asinh" |x| x.asinh();
    Acosh "acosh" |x| x.acosh();
    Atanh "atanh" |x| x.atanh();
    Entropy "entropy" |x| if x.is_zero() { x } else { -x * x.ln() };
}

/// A built-in function of two arguments.
///
/// ```
/// use model_runtime::{expr::{Binary, Kind}, prelude::*};
/// let m = model! { var x; var y; }?;
/// assert_eq!((m.x / m.y).kind(), Kind::Binary(Binary::Divide));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// `a / b`
    Divide,
    /// `a^b`
    Power,
    /// `signpow(a, b)`, which is `sign(a) * |a|^b`
    SignPower,
    /// `atan2(a, b)`
    Atan2,
}

impl Binary {
    #[inline]
    pub(crate) fn value<T: Float>(self, a: T, b: T) -> T {
        match self {
            Self::Divide => a / b,
            // `powf` would turn `NaN^0` and `1^NaN` into 1.
            _ if a.is_nan() || b.is_nan() => T::nan(),
            Self::Power if b == T::one() + T::one() => a * a,
            Self::Power => a.powf(b),
            Self::SignPower if a.is_zero() && b >= T::zero() => T::zero(),
            Self::SignPower => a.signum() * a.abs().powf(b),
            Self::Atan2 => a.atan2(b),
        }
    }
}

/// Unlike `f64::max`, this does not hide a NaN.
#[inline]
pub(crate) fn greatest<T: Float>(a: T, b: T) -> T {
    if a.is_nan() || a > b { a } else { b }
}

/// Unlike `f64::min`, this does not hide a NaN.
#[inline]
pub(crate) fn least<T: Float>(a: T, b: T) -> T {
    if a.is_nan() || a < b { a } else { b }
}

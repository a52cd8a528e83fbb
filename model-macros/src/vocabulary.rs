//! The words of the language.

use proc_macro2::{Ident, Span};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Constant,
    Linear,
    Quadratic,
    Nonlinear,
}

impl Level {
    pub const ALL: [Self; 4] = [Self::Constant, Self::Linear, Self::Quadratic, Self::Nonlinear];

    /// The name of the runtime's type.
    pub fn name(self) -> &'static str {
        match self {
            Self::Constant => "Constant",
            Self::Linear => "Linear",
            Self::Quadratic => "Quadratic",
            Self::Nonlinear => "Nonlinear",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().to_lowercase())
    }
}

/// What a declared name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Var,
    Param,
    Named,
    Constraint,
    Operator,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Var => "variable",
            Self::Param => "parameter",
            Self::Named => "named expression",
            Self::Constraint => "constraint",
            Self::Operator => "operator",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Continuous,
    Integer,
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Lower,
    Upper,
    Start,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Sign {
    pub fn factor(self) -> f64 {
        if self == Self::Plus { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Entropy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Divide,
    Power,
    SignPower,
    Atan2,
}

/// A way to make one value of many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Sum,
    Product,
    Max,
    Min,
    /// The greatest of some absolute values, which is 0 where there are none.
    Norm,
}

/// A function that the language knows by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Function(Function),
    Binary(Binary),
    Fold(Fold),
    Dot,
    Norm1,
    NormInf,
    SumSquares,
}

pub const BUILTINS: [(&str, Builtin); 31] = {
    use Function::*;
    [
        ("abs", Builtin::Function(Abs)),
        ("sqrt", Builtin::Function(Sqrt)),
        ("exp", Builtin::Function(Exp)),
        ("ln", Builtin::Function(Ln)),
        ("log2", Builtin::Function(Log2)),
        ("log10", Builtin::Function(Log10)),
        ("sin", Builtin::Function(Sin)),
        ("cos", Builtin::Function(Cos)),
        ("tan", Builtin::Function(Tan)),
        ("asin", Builtin::Function(Asin)),
        ("acos", Builtin::Function(Acos)),
        ("atan", Builtin::Function(Atan)),
        ("sinh", Builtin::Function(Sinh)),
        ("cosh", Builtin::Function(Cosh)),
        ("tanh", Builtin::Function(Tanh)),
        ("asinh", Builtin::Function(Asinh)),
        ("acosh", Builtin::Function(Acosh)),
        ("atanh", Builtin::Function(Atanh)),
        ("entropy", Builtin::Function(Entropy)),
        ("atan2", Builtin::Binary(Binary::Atan2)),
        ("powi", Builtin::Binary(Binary::Power)),
        ("powf", Builtin::Binary(Binary::Power)),
        ("signpow", Builtin::Binary(Binary::SignPower)),
        ("sum", Builtin::Fold(Fold::Sum)),
        ("prod", Builtin::Fold(Fold::Product)),
        ("max", Builtin::Fold(Fold::Max)),
        ("min", Builtin::Fold(Fold::Min)),
        ("dot", Builtin::Dot),
        ("norm1", Builtin::Norm1),
        ("norm_inf", Builtin::NormInf),
        ("sum_squares", Builtin::SumSquares),
    ]
};

impl Builtin {
    pub fn named(name: &Ident) -> Option<Self> {
        BUILTINS.iter().find(|(known, _)| name == known).map(|&(_, builtin)| builtin)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|&(name, _)| name)
    }

    /// What to write instead of a function that other languages have under this name.
    pub fn instead_of(name: &str) -> Option<&'static str> {
        Some(match name {
            "log" => "write `ln` for the natural logarithm, or `log2` or `log10`",
            "pow" | "power" => "write `base^exponent`",
            "sqr" | "square" | "squared" => "write `x^2`",
            "product" => "write `prod`",
            "maximum" => "write `max`",
            "minimum" => "write `min`",
            "fabs" => "write `abs`",
            "norm" | "norm2" => "write `sqrt(sum_squares(v))`, or `norm1` or `norm_inf`",
            "quicksum" | "lpSum" => "write `sum`",
            "relu" | "pos" => "write `max(0, x)`",
            _ => return None,
        })
    }
}

/// The runtime's variant that has the same name as this one.
pub fn variant(value: impl fmt::Debug) -> Ident {
    Ident::new(&format!("{value:?}"), Span::mixed_site())
}

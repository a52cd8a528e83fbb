//! Operators that users define.

use crate::expr::arithmetic::{Curved, untyped};
use crate::expr::{Expr, IntoExpr, Op};
use std::fmt;
use std::sync::Arc;

/// A function of your own, for use in expressions.
///
/// ```
/// use model_runtime::{Operator, prelude::*};
///
/// #[derive(Clone)]
/// struct Softplus;
///
/// impl Operator for Softplus {
///     fn name(&self) -> &str {
///         "softplus"
///     }
///     fn value(&self, arguments: &[f64]) -> f64 {
///         arguments[0].exp().ln_1p()
///     }
/// }
///
/// let softplus = Softplus;
/// let m = model! { use fn softplus; var x; minimize softplus(x) - x / 2; }?;
/// # Ok::<(), Error>(())
/// ```
pub trait Operator: Send + Sync + 'static {
    /// The name under which the operator is printed.
    fn name(&self) -> &str;

    /// The value, or NaN outside the domain.
    fn value(&self, arguments: &[f64]) -> f64;
}

/// An [`Operator`] that expressions can share. Clones are the same operator; two made by `new` are different ones.
///
/// ```
/// # use model_runtime::{Operator, UserOperator, prelude::*};
/// # struct Hypot;
/// # impl Operator for Hypot {
/// #     fn name(&self) -> &str { "hypot" }
/// #     fn value(&self, a: &[f64]) -> f64 { a[0].hypot(a[1]) }
/// # }
/// let m = model! { var x; var y; }?;
/// let distance: Expr = UserOperator::new(Hypot).call([m.x, m.y]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct UserOperator(Arc<dyn Operator>);

impl UserOperator {
    /// Takes an operator into shared ownership.
    pub fn new(operator: impl Operator) -> Self {
        Self(Arc::new(operator))
    }

    /// The operator applied to `arguments`.
    pub fn call<T: IntoExpr>(&self, arguments: impl IntoIterator<Item = T>) -> Expr<Curved<T::Class>> {
        Expr::branch(Op::User(self.clone()), arguments.into_iter().map(untyped).collect()).retyped()
    }

    /// The name under which the operator is printed.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub(crate) fn value(&self, arguments: &[f64]) -> f64 {
        self.0.value(arguments)
    }
}

impl PartialEq for UserOperator {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for UserOperator {}

impl fmt::Debug for UserOperator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

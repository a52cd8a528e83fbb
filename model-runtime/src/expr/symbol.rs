//! Handles to what a model declares.

use super::{Class, Level, Nonlinear};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// Marks one act of declaring. No two acts share a stamp, so clones of a model that grow apart are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stamp(u64);

impl Stamp {
    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// What a handle is made of. The order of the fields makes handles sort by declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    /// The position among all that the model declares in the same role.
    pub(crate) index: u32,
    /// The position of the declaring statement among those of the same role.
    pub(crate) block: u32,
    pub(crate) stamp: Stamp,
}

impl Id {
    /// Stands in after a failed lookup. No model owns it.
    pub(crate) const NONE: Self = Self { index: 0, block: u32::MAX, stamp: Stamp(u64::MAX) };

    #[inline]
    pub(crate) fn position(self) -> usize {
        self.index as usize
    }

    /// The member `offset` places further on in the same declaration.
    #[inline]
    pub(crate) fn plus(self, offset: usize) -> Self {
        Self { index: self.index.wrapping_add(offset as u32), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "only generated code uses it")]
pub enum Role {
    Var,
    Param,
    Named,
    Constraint,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Var => "variable",
            Self::Param => "parameter",
            Self::Named => "named expression",
            Self::Constraint => "constraint",
        })
    }
}

/// The private side of `Handle`.
pub trait Identified {
    const ROLE: Role;
    /// The class in the type of a named expression.
    const CLASS: Option<Level> = None;
    fn id(self) -> Id;
    fn from_id(id: Id) -> Self;
}

/// A [`Var`], a [`Param`], a [`Named`] expression or a [`Constraint`](crate::Constraint).
///
/// A handle belongs to the model that declared it, and to clones made of that model afterwards.
///
/// ```
/// use model_runtime::prelude::*;
/// let (a, b) = (model! { var x; }?, model! { var x; }?);
/// assert_eq!(a.name_of(a.x).as_deref(), Some("x"));
/// assert_eq!(b.name_of(a.x), None);
/// # Ok::<(), Error>(())
/// ```
pub trait Handle: Identified + Copy + fmt::Debug + Send + Sync + 'static {}

impl<H: Identified + Copy + fmt::Debug + Send + Sync + 'static> Handle for H {}

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) $crate::expr::Id);

        impl $crate::expr::Identified for $name {
            const ROLE: $crate::expr::Role = $crate::expr::Role::$name;

            #[inline]
            fn id(self) -> $crate::expr::Id {
                self.0
            }

            #[inline]
            fn from_id(id: $crate::expr::Id) -> Self {
                Self(id)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.0.index)
            }
        }
    };
}
pub(crate) use handle;

handle!(
    /// A decision variable.
    ///
    /// ```
    /// use model_runtime::prelude::*;
    /// let m = model! { var x <= 4; maximize x; }?;
    /// let x: Var = m.x;
    /// assert!((m.solve()?.value(x) - 4.0).abs() < 1e-6);
    /// # Ok::<(), Error>(())
    /// ```
    Var
);
handle!(
    /// A number that can be changed between solves with [`Model::set`](crate::Model::set).
    ///
    /// ```
    /// use model_runtime::prelude::*;
    /// let mut m = model! { param cap = 4; var x <= cap; maximize x; }?;
    /// m.set(m.cap, 7);
    /// assert!((m.solve()?.objective() - 7.0).abs() < 1e-6);
    /// # Ok::<(), Error>(())
    /// ```
    Param
);

impl Var {
    /// The variable's place in declaration order, which is its place in a point or a gradient.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x[3]; var y; }?;
    /// assert_eq!(m.y.position(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn position(self) -> usize {
        self.0.position()
    }
}

/// A named expression of class `C`. Its definition lives in the model, where
/// [`Model::redefine`](crate::Model::redefine) changes it for every user.
///
/// ```
/// use model_runtime::prelude::*;
/// let m = model! { var x <= 2; expr profit = 3 * x; maximize profit; }?;
/// let profit: Named<Linear> = m.profit;
/// assert!((m.solve()?.value(profit) - 6.0).abs() < 1e-6);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Named<C: Class = Nonlinear>(pub(crate) Id, PhantomData<C>);

impl<C: Class> Identified for Named<C> {
    const ROLE: Role = Role::Named;
    const CLASS: Option<Level> = Some(C::LEVEL);

    fn id(self) -> Id {
        self.0
    }

    fn from_id(id: Id) -> Self {
        Self(id, PhantomData)
    }
}

impl<C: Class, D: Class> PartialEq<Named<D>> for Named<C> {
    fn eq(&self, other: &Named<D>) -> bool {
        self.0 == other.0
    }
}

impl<C: Class> Eq for Named<C> {}

impl<C: Class> Hash for Named<C> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<C: Class> fmt::Debug for Named<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Named({})", self.0.index)
    }
}

//! Finds the members of families, and brings in what was declared elsewhere.

use super::Builder;
use crate::expr::{Class, Expr, Handle, Holds, Id, Identified, IntoExpr, Named, Param, Role, Scope, Var};
use crate::model::keys::{Find, Int, Integer, KeyType, Keys, Labels, Lookup, Size, Whole, key_text};
use crate::model::{Family, Invalid, InvalidKind};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

/// What a family or a vector holds.
pub trait Item: Clone {
    /// Stands in where a lookup has failed.
    fn absent() -> Self;
}

impl<H: Handle> Item for H {
    fn absent() -> Self {
        H::from_id(Id::NONE)
    }
}

impl<C: Class> Item for Expr<C> {
    fn absent() -> Self {
        Self::default()
    }
}

impl Item for f64 {
    fn absent() -> Self {
        0.0
    }
}

/// A family or a list.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is a single value, so it has no members",
    label = "this is not a family",
    note = "use the name without an index"
)]
pub trait Indexed {
    type Keys: KeyType;
    type Item: Item;

    fn name(&self) -> &'static str;
    fn find<Q: Find<Self::Keys> + ?Sized>(&self, key: &Q) -> Option<Self::Item>;
    fn key_at(&self, position: usize) -> <Self::Keys as KeyType>::Value;
    /// `None` for a scalar that stands for any number of equal elements.
    fn length(&self) -> Option<usize>;
    /// The keys, where they must agree with those of other whole families.
    fn labels(&self) -> Option<Arc<dyn Labels>>;
    /// A position beyond the end, which only follows a failure, gives `Item::absent`.
    fn element(&self, position: usize) -> Self::Item;
}

#[diagnostic::do_not_recommend]
impl<K: KeyType, H: Handle> Indexed for Family<K, H> {
    type Keys = K;
    type Item = H;

    fn name(&self) -> &'static str {
        self.name
    }

    #[inline]
    fn find<Q: Find<K> + ?Sized>(&self, key: &Q) -> Option<H> {
        self.keys.position(key).map(|position| self.nth(position))
    }

    fn key_at(&self, position: usize) -> K::Value {
        self.keys.key_at(position)
    }

    fn length(&self) -> Option<usize> {
        Some(self.len())
    }

    fn labels(&self) -> Option<Arc<dyn Labels>> {
        (!self.keys.numbered).then(|| self.keys.clone() as _)
    }

    #[inline]
    fn element(&self, position: usize) -> H {
        if position < self.len() { self.nth(position) } else { H::absent() }
    }
}

/// The elements of a vector, or a list that `use` has brought in.
pub struct Column<T> {
    name: &'static str,
    pub(super) items: Vec<T>,
    pub(super) is_scalar: bool,
}

impl<T> Column<T> {
    pub fn new(name: &'static str) -> Self {
        Self { name, items: Vec::new(), is_scalar: false }
    }

    pub fn of<const N: usize>(name: &'static str, items: [T; N]) -> Self {
        Self { name, items: items.into(), is_scalar: false }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Item> Indexed for Column<T> {
    type Keys = Int;
    type Item = T;

    fn name(&self) -> &'static str {
        self.name
    }

    #[inline]
    fn find<Q: Find<Int> + ?Sized>(&self, key: &Q) -> Option<T> {
        key.offset(&self.items.len().counting()).map(|position| self.items[position].clone())
    }

    fn key_at(&self, position: usize) -> usize {
        position
    }

    fn length(&self) -> Option<usize> {
        (!self.is_scalar).then_some(self.items.len())
    }

    fn labels(&self) -> Option<Arc<dyn Labels>> {
        None
    }

    #[inline]
    fn element(&self, position: usize) -> T {
        self.items.get(if self.is_scalar { 0 } else { position }).cloned().unwrap_or_else(T::absent)
    }
}

#[diagnostic::on_unimplemented(
    message = "this is a family, but it is used as a single value",
    label = "this needs an index",
    note = "pick a member with `[key]`, or bring the family in as a vector: `use var m.x[..];`"
)]
pub trait Single: Item + IntoExpr {
    /// `Self`. Behind a projection, so that a family fails this trait, with its message, rather than a type check.
    type Value;
    fn value(&self) -> Self::Value;
}

/// What `use` has brought in, where it stands without an index.
pub fn single<T: Single>(value: &T) -> T::Value {
    value.value()
}

/// What `use` can bring in.
#[diagnostic::on_unimplemented(
    message = "`use` cannot bring in `{Self}`",
    label = "expected a handle, an expression, a family, or a slice or `Vec` of handles or expressions",
    note = "Rust data needs no `use`: just write its name in the algebra"
)]
pub trait Outside {
    type Item: IntoExpr;
    type Local;

    fn local(&self, name: &'static str) -> Self::Local;
    /// Enough of the contents to tell whose they are.
    fn samples(&self) -> impl Iterator<Item = Self::Item>;
}

macro_rules! singles {
    ($([$($generics:tt)*] $single:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Single for $single {
            type Value = Self;

            fn value(&self) -> Self {
                self.clone()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Outside for $single {
            type Item = Self;
            type Local = Self;

            fn local(&self, _: &'static str) -> Self {
                self.clone()
            }

            fn samples(&self) -> impl Iterator<Item = Self> {
                std::iter::once(self.clone())
            }
        }
    )*};
}

singles!([] Var, [] Param, [C: Class] Named<C>, [C: Class] Expr<C>);

#[diagnostic::do_not_recommend]
impl<K: KeyType, H: Handle + Single> Outside for Family<K, H> {
    type Item = H;
    type Local = Self;

    fn local(&self, _: &'static str) -> Self {
        self.clone()
    }

    fn samples(&self) -> impl Iterator<Item = H> {
        self.handles().take(1)
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Single, $($generics)*> Outside for $list {
            type Item = T;
            type Local = Column<T>;

            fn local(&self, name: &'static str) -> Column<T> {
                Column { name, items: self.to_vec(), is_scalar: false }
            }

            fn samples(&self) -> impl Iterator<Item = T> {
                self.iter().cloned()
            }
        }
    )*};
}

lists!([] [T], [] Vec<T>, [const N: usize] [T; N]);

#[diagnostic::do_not_recommend]
impl<T: Outside + ?Sized> Outside for &T {
    type Item = T::Item;
    type Local = T::Local;

    fn local(&self, name: &'static str) -> T::Local {
        T::local(self, name)
    }

    fn samples(&self) -> impl Iterator<Item = T::Item> {
        T::samples(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "this holds a `{Self}`, but `use` asks for a `{Wanted}`",
    label = "not a `{Wanted}`",
    note = "variables come in with `use var`, parameters with `use param` and expressions with `use expr`"
)]
pub trait Is<Wanted> {}

#[diagnostic::do_not_recommend]
impl<T> Is<T> for T {}

impl Builder {
    pub fn use_handles<H: Handle, T: Outside<Item: Is<H>> + ?Sized>(
        &mut self,
        outside: &T,
        name: &'static str,
        line: u32,
    ) -> T::Local {
        self.bring_in(H::ROLE, outside, name, line)
    }

    pub fn use_exprs<C: Holds<<T::Item as IntoExpr>::Class>, T: Outside + ?Sized>(
        &mut self,
        outside: &T,
        name: &'static str,
        line: u32,
    ) -> T::Local {
        self.bring_in(Role::Named, outside, name, line)
    }

    fn bring_in<T: Outside + ?Sized>(&mut self, role: Role, outside: &T, name: &'static str, line: u32) -> T::Local {
        self.begin(role, name, line);
        outside.samples().for_each(|item| self.check_outside(&item.into_expr().untyped()));
        outside.local(name)
    }

    fn check_outside(&mut self, expr: &Expr) {
        if let Some(role) = expr.foreign_role(&*self.base as &dyn Scope) {
            self.fail_statement(Invalid::foreign(role));
        }
    }

    #[inline]
    pub fn member<F: Indexed, Q: Lookup<F::Keys> + ?Sized>(&mut self, family: &F, key: &Q) -> F::Item {
        match family.find(key) {
            Some(member) => member,
            None => {
                self.fail_missing(family.name(), &|| key_text(key));
                Item::absent()
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn fail_missing(&mut self, name: &str, key: &dyn Fn() -> String) {
        if self.fault.is_none() {
            let problem = format!(
                "there is no `{name}[{}]`; add the key to the declaration of `{name}`, or leave it out with an `if`",
                key()
            );
            self.fail(Invalid::new(InvalidKind::MissingKey, problem));
        }
    }

    /// A member of the family of named expressions that is being defined.
    pub fn earlier<C: Class, K: KeyType, Q: Lookup<K> + ?Sized>(&mut self, keys: &Keys<K>, key: &Q) -> Named<C> {
        let defined = self.counts[Role::Named] - self.statement.first_member;
        match keys.position(key) {
            Some(position) if position < defined => Named::from_id(self.first_id(Role::Named).plus(position)),
            _ => {
                self.fail_undefined(&|| key_text(key));
                Item::absent()
            }
        }
    }

    #[cold]
    fn fail_undefined(&mut self, key: &dyn Fn() -> String) {
        if self.fault.is_none() {
            let problem = format!(
                "there is no `{}[{}]` so far; a named expression can only use members that come before it, \
                 so give the first one a case of its own with `if`",
                self.statement.name,
                key()
            );
            self.fail(Invalid::new(InvalidKind::MissingKey, problem));
        }
    }
}

/// The members whose keys lie in a range with an open end, in declaration order.
pub fn within<T: Integer, F: Indexed<Keys = Int<T>>, Q: Whole>(
    family: &F,
    range: impl RangeBounds<Q>,
    name: &'static str,
) -> Column<F::Item> {
    let range = widened(&range);
    let inside = (0..family.length().unwrap_or(0)).filter(|&position| range.contains(&family.key_at(position).wide()));
    Column { name, items: inside.map(|position| family.element(position)).collect(), is_scalar: false }
}

pub(super) fn widened<Q: Whole>(range: &impl RangeBounds<Q>) -> (Bound<i128>, Bound<i128>) {
    (range.start_bound().map(Q::wide), range.end_bound().map(Q::wide))
}

//! The types by which a key can be looked up.

use super::{Axis, Int, Integer, Key, KeyType, OwnKey, Text, Whole, for_tuples};
use std::convert::Infallible;
use std::fmt::Write;
use std::hash::{Hash, Hasher};

/// A value that finds a member of a family whose keys are `K`.
///
/// Any integer finds an [`Int`] key, any string a [`Text`] key, and a tuple of such values a tuple key. References
/// work too.
///
/// ```
/// use model_runtime::prelude::*;
/// let m = model! { var x[city in ["Nice", "Pau"], day in 0..7]; }?;
/// assert_eq!(m.x[("Pau", 2)], m.x[(&"Pau".to_string(), 2u8)]);
/// # Ok::<(), Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not fit the keys of this family, which are `{K}`",
    label = "no member can have this key",
    note = "give one index for each name in the declaration's index list, in the same order"
)]
pub trait Lookup<K: KeyType>: Find<K> {}

#[diagnostic::do_not_recommend]
impl<K: KeyType, Q: Find<K> + ?Sized> Lookup<K> for Q {}

/// The private side of `Lookup`. Values that match the same key hash alike.
pub trait Find<K: KeyType> {
    fn offset(&self, axes: &K::Axes) -> Option<usize>;
    fn feed(&self, hasher: &mut impl Hasher);
    fn matches(&self, key: &K::Value) -> bool;
    /// Only a tuple that is `nested` in another gets parentheses.
    fn write(&self, nested: bool, text: &mut String);
}

/// A key as it stands between the brackets of a label.
pub(crate) fn key_text<K: KeyType, Q: Find<K> + ?Sized>(key: &Q) -> String {
    let mut text = String::new();
    key.write(false, &mut text);
    text
}

impl<T: Integer, Q: Whole + ?Sized> Find<Int<T>> for Q {
    #[inline]
    fn offset(&self, axis: &Axis<T>) -> Option<usize> {
        axis.position(self.wide())
    }

    #[inline]
    fn feed(&self, hasher: &mut impl Hasher) {
        hasher.write_u64(self.wide() as u64);
    }

    #[inline]
    fn matches(&self, key: &T) -> bool {
        self.wide() == key.wide()
    }

    fn write(&self, _: bool, text: &mut String) {
        let _ = write!(text, "{}", self.wide());
    }
}

macro_rules! hashed_key {
    ([$($generics:tt)*] $query:ty, $key:ty, $borrowed:ty, |$this:ident| $borrow:expr) => {
        impl<$($generics)*> Find<$key> for $query {
            fn offset(&self, axes: &Infallible) -> Option<usize> {
                match *axes {}
            }

            #[inline]
            fn feed(&self, hasher: &mut impl Hasher) {
                let $this = self;
                <$borrowed>::hash($borrow, hasher);
            }

            #[inline]
            fn matches(&self, key: &<$key as KeyType>::Value) -> bool {
                let $this = self;
                <$borrowed as PartialEq>::eq($borrow, key)
            }

            fn write(&self, _: bool, text: &mut String) {
                let $this = self;
                let borrowed: &$borrowed = $borrow;
                let _ = write!(text, "{borrowed:?}");
            }
        }
    };
}

hashed_key!([Q: AsRef<str> + ?Sized] Q, Text, str, |this| this.as_ref());
hashed_key!([T: OwnKey] T, Key<T>, T, |this| this);
hashed_key!([T: OwnKey] &T, Key<T>, T, |this| this);
hashed_key!([T: OwnKey] &&T, Key<T>, T, |this| this);
hashed_key!([T: OwnKey] &&&T, Key<T>, T, |this| this);

macro_rules! tuple_lookup {
    ($($key:ident $query:ident $field:tt),*) => {
        tuple_lookup!(@for ($($query,)*); $($key $query $field),*);
        tuple_lookup!(@for &($($query,)*); $($key $query $field),*);
        tuple_lookup!(@for &&($($query,)*); $($key $query $field),*);
    };
    (@for $tuple:ty; $($key:ident $query:ident $field:tt),*) => {
        impl<$($key: KeyType, $query: Find<$key>),*> Find<($($key,)*)> for $tuple {
            #[inline]
            fn offset(&self, axes: &($($key::Axes,)*)) -> Option<usize> {
                let mut offset = 0usize;
                $(offset = offset.wrapping_mul($key::size(&axes.$field)).wrapping_add(self.$field.offset(&axes.$field)?);)*
                Some(offset)
            }

            #[inline]
            fn feed(&self, hasher: &mut impl Hasher) {
                $(self.$field.feed(hasher);)*
            }

            #[inline]
            fn matches(&self, key: &($($key::Value,)*)) -> bool {
                $(self.$field.matches(&key.$field))&&*
            }

            fn write(&self, nested: bool, text: &mut String) {
                text.push_str(if nested { "(" } else { "" });
                $(
                    text.push_str(if $field == 0 { "" } else { ", " });
                    self.$field.write(true, text);
                )*
                text.push_str(if nested { ")" } else { "" });
            }
        }
    };
}

for_tuples!(tuple_lookup);

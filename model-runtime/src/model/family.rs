//! Indexed declarations.

use super::Constraint;
use super::keys::{KeyType, Keys, Lookup, key_text};
use crate::expr::{Handle, Id, Named, Nonlinear, Param, Var};
use std::fmt;
use std::ops::Index;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

/// The handles of an indexed declaration, by key. Clones are cheap.
///
/// Like a slice, `family[key]` panics where there is no such member, and [`get`](Self::get) does not.
///
/// ```
/// use model_runtime::prelude::*;
/// let m = model! { var ship[from in ["Lyon", "Metz"], day in 1..=3] >= 0; }?;
/// assert_eq!(m.name_of(m.ship[("Metz", 2)]).unwrap(), r#"ship["Metz", 2]"#);
/// assert_eq!(m.ship.get(("Metz", 4)), None);
/// # Ok::<(), Error>(())
/// ```
pub struct Family<K: KeyType, H> {
    pub(super) name: &'static str,
    pub(super) first: Id,
    pub(super) keys: Arc<Keys<K>>,
    /// `Index` must lend a handle, so handles are stored, a chunk at a time as they are asked for.
    lent: Arc<OnceLock<Box<[Chunk<H>]>>>,
}

type Chunk<H> = OnceLock<Box<[H]>>;
const CHUNK: usize = 1024;

/// A family of variables.
///
/// ```
/// use model_runtime::prelude::*;
/// struct Plan { ship: Vars<(Text, Int)> }
/// let m = model! { var ship[from in ["Lyon", "Metz"], day in 0..7] >= 0; }?;
/// let m: Model<Linear, Plan> = m.map_names(|names| Plan { ship: names.ship });
/// # Ok::<(), Error>(())
/// ```
pub type Vars<K = super::Int> = Family<K, Var>;

/// A family of parameters.
///
/// ```
/// # use model_runtime::prelude::*;
/// let need: Params = model! { param need[3] = 10; }?.split().1.need;
/// # Ok::<(), Error>(())
/// ```
pub type Params<K = super::Int> = Family<K, Param>;

/// A family of constraints.
///
/// ```
/// # use model_runtime::prelude::*;
/// let caps: Constraints = model! { var x[3]; constraint caps: x <= 1; }?.split().1.caps;
/// # Ok::<(), Error>(())
/// ```
pub type Constraints<K = super::Int> = Family<K, Constraint>;

/// A family of named expressions of class `C`.
///
/// ```
/// # use model_runtime::prelude::*;
/// let twice: Exprs<Int, Linear> = model! { var x[3]; expr twice = 2 * x; }?.split().1.twice;
/// # Ok::<(), Error>(())
/// ```
pub type Exprs<K = super::Int, C = Nonlinear> = Family<K, Named<C>>;

impl<K: KeyType, H: Handle> Family<K, H> {
    pub(super) fn new(name: &'static str, first: Id, keys: Arc<Keys<K>>) -> Self {
        Self { name, first, keys, lent: Arc::default() }
    }

    /// The member with this key, if there is one.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x[3]; }?;
    /// assert_eq!((m.x.get(2), m.x.get(-1)), (Some(m.x[2]), None));
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn get(&self, key: impl Lookup<K>) -> Option<H> {
        self.keys.position(&key).map(|position| self.nth(position))
    }

    /// The number of members.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// assert_eq!(model! { var x[i in 0..3, j in 0..i]; }?.x.len(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Whether there are no members.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// assert!(model! { var x[0]; }?.x.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys, in declaration order.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x[city in ["Pau", "Caen"]]; }?;
    /// assert_eq!(m.x.keys().collect::<Vec<String>>(), ["Pau", "Caen"]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K::Value> + ExactSizeIterator + Clone + use<K, H> {
        self.iter().map(|(key, _)| key)
    }

    /// The handles, in declaration order.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let m = model! { var x[3]; }?;
    /// let total: Expr<Linear> = m.x.handles().sum();
    /// # Ok::<(), Error>(())
    /// ```
    pub fn handles(&self) -> impl DoubleEndedIterator<Item = H> + ExactSizeIterator + Clone + use<K, H> {
        let first = self.first;
        (0..self.len()).map(move |position| H::from_id(first.plus(position)))
    }

    /// Each key with its handle, in declaration order. The iterator borrows nothing, so the loop may edit the model.
    ///
    /// ```
    /// # use model_runtime::prelude::*;
    /// let mut m = model! { var x[year in 2030..2033]; }?;
    /// for (year, x) in m.x.iter() {
    ///     m.fix(x, year - 2030);
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    pub fn iter(&self) -> Members<K, H> {
        Members { family: self.clone(), positions: 0..self.len() }
    }

    #[inline]
    pub(super) fn nth(&self, position: usize) -> H {
        H::from_id(self.first.plus(position))
    }
}

impl<K: KeyType, H: Handle, Q: Lookup<K>> Index<Q> for Family<K, H> {
    type Output = H;

    #[track_caller]
    fn index(&self, key: Q) -> &H {
        let Some(position) = self.keys.position(&key) else {
            let (name, key) = (self.name, key_text(&key));
            panic!("there is no `{name}[{key}]`; `{name}.get(..)` looks a key up without panicking");
        };
        let chunks = self.lent.get_or_init(|| (0..self.len().div_ceil(CHUNK)).map(|_| Chunk::new()).collect());
        let start = position / CHUNK * CHUNK;
        let fill = || (start..self.len().min(start + CHUNK)).map(|position| self.nth(position)).collect();
        &chunks[position / CHUNK].get_or_init(fill)[position - start]
    }
}

impl<K: KeyType, H> Clone for Family<K, H> {
    fn clone(&self) -> Self {
        Self { keys: Arc::clone(&self.keys), lent: Arc::clone(&self.lent), ..*self }
    }
}

// Keys never change once a family exists.
impl<K: KeyType, H> UnwindSafe for Family<K, H> {}
impl<K: KeyType, H> RefUnwindSafe for Family<K, H> {}

impl<K: KeyType, H: Handle> fmt::Debug for Family<K, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family").field("name", &self.name).field("len", &self.len()).finish()
    }
}

/// The keys and handles of a [`Family`], in declaration order.
///
/// ```
/// # use model_runtime::prelude::*;
/// let m = model! { var x[2]; }?;
/// for (i, x) in &m.x {
///     assert_eq!(x, m.x[i]);
/// }
/// # Ok::<(), Error>(())
/// ```
pub struct Members<K: KeyType, H> {
    family: Family<K, H>,
    positions: std::ops::Range<usize>,
}

impl<K: KeyType, H: Handle> Members<K, H> {
    fn at(&self, position: Option<usize>) -> Option<(K::Value, H)> {
        position.map(|position| (self.family.keys.key_at(position), self.family.nth(position)))
    }
}

impl<K: KeyType, H: Handle> Iterator for Members<K, H> {
    type Item = (K::Value, H);

    fn next(&mut self) -> Option<Self::Item> {
        let position = self.positions.next();
        self.at(position)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<K: KeyType, H: Handle> DoubleEndedIterator for Members<K, H> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let position = self.positions.next_back();
        self.at(position)
    }
}

impl<K: KeyType, H: Handle> ExactSizeIterator for Members<K, H> {}

impl<K: KeyType, H> Clone for Members<K, H> {
    fn clone(&self) -> Self {
        Self { family: self.family.clone(), positions: self.positions.clone() }
    }
}

impl<K: KeyType, H: Handle> fmt::Debug for Members<K, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

impl<K: KeyType, H: Handle> IntoIterator for &Family<K, H> {
    type Item = (K::Value, H);
    type IntoIter = Members<K, H>;

    fn into_iter(self) -> Members<K, H> {
        self.iter()
    }
}

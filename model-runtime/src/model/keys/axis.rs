//! Ranges of integers as keys.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::{Range, RangeInclusive};

/// An integer or a reference to one.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer", label = "this needs an integer")]
pub trait Whole {
    /// The same for equal values of any type. A `u128` beyond `i128::MAX` wraps.
    fn wide(&self) -> i128;
}

impl<T: Whole + ?Sized> Whole for &T {
    #[inline]
    fn wide(&self) -> i128 {
        T::wide(self)
    }
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer", label = "a range of keys needs integers")]
pub trait Integer: Whole + Copy + Ord + Debug + Send + Sync + 'static {
    fn narrow(wide: i128) -> Self;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Whole for $integer {
            #[inline]
            fn wide(&self) -> i128 {
                *self as i128
            }
        }

        #[diagnostic::do_not_recommend]
        impl Integer for $integer {
            #[inline]
            fn narrow(wide: i128) -> Self {
                wide as Self
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Consecutive integers.
#[derive(Clone, Copy, Debug)]
pub struct Axis<T> {
    pub(super) start: i128,
    pub(super) len: usize,
    integer: PhantomData<T>,
}

impl<T> Default for Axis<T> {
    fn default() -> Self {
        Self { start: 0, len: 0, integer: PhantomData }
    }
}

impl<T: Integer> Axis<T> {
    fn new(start: T, len: i128) -> Self {
        Self { start: start.wide(), len: usize::try_from(len.max(0)).unwrap_or(usize::MAX), integer: PhantomData }
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(super) fn at(self, position: usize) -> T {
        T::narrow(self.start.wrapping_add(position as i128))
    }

    #[inline]
    pub(super) fn position(self, key: i128) -> Option<usize> {
        let offset = key.wrapping_sub(self.start) as u128;
        (offset < self.len as u128).then_some(offset as usize)
    }
}

impl<T: Integer> Iterator for Axis<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let key = self.at(0);
        self.start = self.start.wrapping_add(1);
        Some(key)
    }
}

pub trait IntegerRange<T> {
    fn axis(self) -> Axis<T>;
}

impl<T: Integer> IntegerRange<T> for Range<T> {
    fn axis(self) -> Axis<T> {
        Axis::new(self.start, self.end.wide().saturating_sub(self.start.wide()))
    }
}

impl<T: Integer> IntegerRange<T> for RangeInclusive<T> {
    fn axis(self) -> Axis<T> {
        Axis::new(*self.start(), self.end().wide().saturating_sub(self.start().wide()).saturating_add(1))
    }
}

/// What can stand in `x[n]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer",
    label = "a size must be an integer",
    note = "`x[n]` is short for `x[i in 0..n]`; to index by the members of a collection, write `x[k in &collection]`"
)]
pub trait Size {
    /// `0..self`, always over `usize`.
    fn counting(&self) -> Axis<usize>;
}

#[diagnostic::do_not_recommend]
impl<T: Whole> Size for T {
    #[inline]
    fn counting(&self) -> Axis<usize> {
        Axis::new(0, self.wide())
    }
}

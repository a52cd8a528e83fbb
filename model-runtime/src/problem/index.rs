use crate::expr::Var;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            /// Models and readers refuse more than `u32::MAX` rows or columns, so the position fits.
            #[inline]
            pub const fn new(position: usize) -> Self {
                Self(position as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// The position of a variable.
    Col
);
index_type!(
    /// The position of a constraint.
    Row
);

impl From<Var> for Col {
    #[inline]
    fn from(var: Var) -> Self {
        Self::new(var.position())
    }
}

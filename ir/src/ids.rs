//! The parts of a module name each other by small typed indices, not by references, so a pass can
//! change one part while it holds the name of another. Each index is a key for the side tables of
//! `cranelift_entity`, such as `SecondaryMap` and `EntitySet`.

use cranelift_entity::{EntityRef, entity_impl};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);
        entity_impl!($name);

        // These two spare every user of an id from importing `EntityRef`.
        impl $name {
            /// Names the item at this position of its list.
            #[inline]
            pub fn new(index: usize) -> Self {
                EntityRef::new(index)
            }

            /// The position of the item in its list.
            #[inline]
            pub fn index(self) -> usize {
                EntityRef::index(self)
            }
        }
    )*};
}

ids! {
    /// A function of a [`Module`](crate::Module).
    FunctionId;
    /// A global variable of a [`Module`](crate::Module).
    GlobalId;
    /// A piece of constant output.
    TextId;
    /// A parameter or local variable.
    LocalId;
    /// A basic block. Block 0 runs first, and the order of the rest is the order of the code.
    BlockId;
    /// A node in a function's [`Exprs`](crate::Exprs). One that appears twice is evaluated twice.
    ExprId;
}

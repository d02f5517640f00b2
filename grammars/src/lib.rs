//! One pest grammar for each language.
//!
//! They share their rule names, so that one tree builder serves them all, and they keep to what
//! makes pest fast: a file is read one `item` at a time, an expression is a flat list of operands
//! and operators, and no two alternatives share a prefix that can be long.

macro_rules! grammar {
    ($language:ident, $file:literal) => {
        pub mod $language {
            #[derive(pest_derive::Parser)]
            #[grammar = $file]
            pub struct Parser;
        }
    };
}

grammar!(c0, "c0.pest");
grammar!(cact, "cact.pest");
grammar!(cilly, "cilly.pest");
grammar!(mandrill, "mandrill.pest");
grammar!(mandrill2026, "mandrill2026.pest");

//! The machines. Each is given the settings that concern it, and no other's quirks.

use toolkit_formats as formats;

use crate::vm::Vm;
use crate::{cilly, mandrill, mandrill_2026, navm, stvc};

/// Runs the C0 course's `.o0` files: 64-bit stack code with frames and a heap.
pub static NAVM: Vm = Vm {
    format: &formats::navm::FORMAT,
    load: |bytes, config| Ok(Box::new(navm::Loaded::new(bytes, config.limits, config.extended)?)),
};

/// Runs `.mbc` files: stack code with numbered variables and no calls.
pub static MANDRILL: Vm = Vm {
    format: &formats::mandrill::FORMAT,
    load: |bytes, config| {
        Ok(Box::new(mandrill::Loaded::new(
            bytes,
            config.limits,
            config.extended,
            config.quirks.mandrill,
        )?))
    },
};

/// Runs `.asm` files: the same stack code, with calls and a heap.
pub static MANDRILL_2026: Vm = Vm {
    format: &formats::mandrill_2026::FORMAT,
    load: |bytes, config| Ok(Box::new(mandrill_2026::Loaded::new(bytes, config.limits)?)),
};

/// Runs `.cby` files: 32-bit stack code with nested scopes.
pub static CILLY: Vm = Vm {
    format: &formats::cilly::FORMAT,
    load: |bytes, config| {
        Ok(Box::new(cilly::Loaded::new(
            bytes,
            config.limits,
            config.extended,
            config.quirks.cilly,
        )?))
    },
};

/// Runs `.stvc` files: three-address code on dynamically typed values.
pub static STVC: Vm = Vm {
    format: &formats::stvc::FORMAT,
    load: |bytes, config| Ok(Box::new(stvc::Loaded::new(bytes, config.limits)?)),
};

//! The playground's half that is written in Rust. The page, in `page/`, sends a request as JSON
//! together with the program and its input, and gets a reply as JSON. `page/protocol.ts` has the
//! same shapes.
//!
//! Nothing is kept from one request to the next. So the page can stop a request by ending the
//! worker that serves it, and lose nothing.

#![deny(missing_docs)]

// It links only as WebAssembly, but can be linted anywhere.
#[cfg(any(target_arch = "wasm32", clippy))]
mod boundary;
mod catalogue;
mod inspect;
mod kinds;
mod offsets;
mod problems;
mod request;
mod run;
mod setup;
mod stages;
mod step;
mod view;

pub use request::{Exchange, answer};

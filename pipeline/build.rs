//! Says where the built-in profiles are.
//!
//! A packaged crate holds only what lies in its own folder, so `configs` here is a link that
//! packaging follows. A checkout on Windows has no links, and needs none.

use std::path::Path;

fn main() {
    let folder = if Path::new("configs").is_dir() { "configs" } else { "../configs" };
    println!("cargo::rustc-env=CONFIGS_FOLDER={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}

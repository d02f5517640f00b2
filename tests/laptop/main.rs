//! The command as a student meets it on Windows and macOS. Nothing here needs a shell.
//!
//! On Linux these tests make the command take the way of macOS. This program is also the student's
//! compiler, and each other tool that a test needs: see `actor`.

mod actor;
mod files;
mod folder;
mod own_work;
#[cfg(windows)]
mod windows;

use libtest_mimic::{Arguments, Trial};

/// Lists the tests of a module, with their names.
macro_rules! tests {
    ($($test:ident),* $(,)?) => {
        pub const TESTS: &[(&str, fn())] = &[$((concat!(module_path!(), "::", stringify!($test)), $test)),*];
    };
}
use tests;

fn main() {
    actor::act_if_asked();
    let modules = [
        files::TESTS,
        own_work::TESTS,
        #[cfg(windows)]
        windows::TESTS,
    ];
    let mut trials = Vec::new();
    for (name, test) in modules.concat() {
        trials.push(Trial::test(name.trim_start_matches("laptop::"), move || {
            test();
            Ok(())
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

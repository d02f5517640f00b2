//! The one way in which a test may be skipped.

use std::io::Write;
use std::process::Command;

/// Whether a command that a test needs works here. If not, the test is skipped, or with
/// `TOOLKIT_TEST_ALL` set it fails.
pub fn works(command: &str) -> bool {
    let works = Command::new("sh").args(["-c", command]).output().unwrap().status.success();
    if !works {
        assert!(std::env::var_os("TOOLKIT_TEST_ALL").is_none(), "`{command}` does not work here");
        // Written past the test harness, which would hide it.
        let _ = writeln!(std::io::stderr(), "skipped a test, since `{command}` does not work here");
    }
    works
}

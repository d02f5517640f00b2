//! The `toolkit` command, which is also the supervisor that its sandbox starts.

use std::process::ExitCode;

fn main() -> ExitCode {
    toolkit_sandbox::supervise_if_asked();
    toolkit::commands::main()
}

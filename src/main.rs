//! The `toolkit` command, which is also the supervisor that its sandbox starts.

use std::process::ExitCode;
use std::{panic, thread};

/// What Linux and macOS give the first thread. Windows gives an eighth of it.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    toolkit_sandbox::supervise_if_asked();
    if cfg!(windows)
        && let Ok(main) =
            thread::Builder::new().stack_size(STACK_BYTES).spawn(toolkit::commands::main)
    {
        return main.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
    }
    toolkit::commands::main()
}

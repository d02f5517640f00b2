use std::process::ExitCode;

fn main() -> ExitCode {
    toolkit_sandbox::supervise_if_asked();
    toolkit::commands::main()
}

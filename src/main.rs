use std::process::ExitCode;

fn main() -> ExitCode {
    toolkit_grader::supervise_if_asked();
    toolkit::commands::main()
}

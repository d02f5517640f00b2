//! Where a command's results go.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use toolkit_formats::Format;
use toolkit_suites::files::RealPath;

use super::console;
use super::input::named;
use crate::error::{Error, Result};

/// Writes to standard error. If that fails there is nobody left to tell.
pub fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = console::output();
    let written = stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|cause| Error::io("write", "standard output", &cause))
}

/// Writes a whole file or leaves the older one as it was. A link is followed, and a device, a pipe
/// or one of our own streams is written to as it is.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|stream| path.starts_with(stream));
    let is_stream = is_stream || cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul");
    let failed = |cause| Error::io("write", path, &cause);
    if is_stream || fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::File::options()
            .append(true)
            .open(path)
            .and_then(|mut file| file.write_all(bytes))
            .map_err(failed);
    }
    // A missing folder is more likely a slip than a wish to have one made.
    if let Some(folder) = path.parent()
        && folder != Path::new("")
    {
        fs::metadata(folder).map_err(failed)?;
    }
    Ok(toolkit_suites::files::replace_file(&path.real_path().unwrap_or(path.to_owned()), bytes)?)
}

/// Like [`write_file`], but makes the file's folder if it is missing.
pub fn write_with_folder(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|cause| Error::io("write", folder, &cause))?;
    write_file(path, content.as_ref())
}

pub fn refuse_overwriting(output: &Path, input: Option<&Path>) -> Result<()> {
    let input =
        named(input).filter(|input| input.is_file()).and_then(|input| input.real_path().ok());
    if input.is_some() && input == output.real_path().ok() {
        return Err(Error::usage(format!(
            "{} is an input, and would be overwritten",
            output.display()
        )));
    }
    Ok(())
}

/// A command's input file and its `-o`.
pub struct Destination<'d> {
    pub input: Option<&'d Path>,
    pub output: Option<&'d Path>,
}

impl Destination<'_> {
    pub fn text(&self, text: &str) -> Result<u8> {
        self.write(named(self.output).map(Path::to_owned), text.as_bytes())
    }

    /// With no `-o`, `STEM.EXT` in the current folder, or standard output after standard input.
    pub fn bytecode(&self, format: &Format, bytes: &[u8]) -> Result<u8> {
        let beside = |input: &Path| {
            Path::new(input.file_name().unwrap_or_default())
                .with_extension(format.bytecode_extension)
        };
        let path = match self.output {
            Some(_) => named(self.output).map(Path::to_owned),
            None => named(self.input).map(beside),
        };
        if path.is_none() && format.is_binary && io::stdout().is_terminal() {
            return Err(Error::usage(
                "bytecode is not written to a terminal; use `-o FILE`, a pipe or `--emit asm`",
            ));
        }
        self.write(path, bytes)
    }

    fn write(&self, path: Option<PathBuf>, bytes: &[u8]) -> Result<u8> {
        let Some(path) = path else { return print(bytes).map(|()| 0) };
        refuse_overwriting(&path, self.input)?;
        write_file(&path, bytes).map(|()| 0)
    }
}

//! What this program does when a copy of it stands for a student's compiler or a tool.

use std::io::{self, Write};
use std::process::{self, Command};
use std::time::Duration;
use std::{env, fs, thread};

/// Never returns in a copy, which has another name than the test's own program.
pub fn act_if_asked() {
    let program = env::current_exe().unwrap();
    let name = program.file_stem().unwrap().to_string_lossy();
    let arguments: Vec<String> = env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    if name.starts_with("laptop") {
        return;
    }
    if name != "compiler" {
        // A tool shows how it was called.
        let script = env::var("TOOLKIT_SCRIPT").unwrap_or_default();
        eprintln!("{name} got <{}> {script}", words.join("|"));
        process::exit(1);
    }
    process::exit(match words[..] {
        ["beat", file] => beat(file),
        ["crlf", _] => print(b"1\r\n2\r\n"),
        ["text-mode", source, output] => {
            let status = compile(source, output);
            let bytes = fs::read(output).unwrap_or_default();
            let lines: Vec<&[u8]> = bytes.split(|&byte| byte == b'\n').collect();
            fs::write(output, lines.join(&b"\r\n"[..])).unwrap();
            status
        }
        ["no-doubles", source, _] if fs::read_to_string(source).unwrap().contains("double") => 1,
        [habit, source, output, ref rest @ ..] => {
            if fs::read_to_string(source).unwrap().contains("getint") {
                misbehave(habit, rest);
            }
            compile(source, output)
        }
        _ => panic!("no such part: {words:?}"),
    });
}

fn misbehave(habit: &str, rest: &[&str]) {
    match (habit, rest) {
        ("spin", _) => loop {
            std::hint::spin_loop();
        },
        ("flood", _) => while print(&[b'x'; 4096]) == 0 {},
        // Wine ends a real overflow with status 0, so this gives the status that Windows would.
        ("overflow", _) => process::exit(0xC000_00FD_u32 as i32),
        // As a program from MinGW's g++ ends.
        ("throw", _) => {
            eprintln!("terminate called after throwing an instance of 'int'");
            process::exit(3);
        }
        ("abort", _) => process::abort(),
        ("minus-one", _) => process::exit(-1),
        ("hang", [file]) => {
            leave_a_child(file);
            thread::sleep(Duration::from_secs(100));
        }
        ("leave", [file]) => leave_a_child(file),
        _ => {}
    }
}

fn compile(source: &str, output: &str) -> i32 {
    let status = Command::new("toolkit").args(["--lang", "c0", source, "-o", output]).status();
    status.unwrap().code().unwrap()
}

fn print(bytes: &[u8]) -> i32 {
    io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()).is_err().into()
}

#[expect(clippy::zombie_processes, reason = "ending it is the job of what is tested")]
fn leave_a_child(file: &str) {
    Command::new(env::current_exe().unwrap()).args(["beat", file]).spawn().unwrap();
    while fs::metadata(file).is_err() {
        thread::sleep(Duration::from_millis(10));
    }
}

/// Shows for a minute that it is alive.
fn beat(file: &str) -> i32 {
    for count in 0..600 {
        fs::write(file, count.to_string()).unwrap();
        thread::sleep(Duration::from_millis(100));
    }
    0
}

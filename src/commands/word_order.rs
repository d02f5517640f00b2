//! Lets flags stand before the command, as in `toolkit --lang c0 --trace run fib.c0`.

use std::ffi::OsString;

/// Moves the command's name to the front, where clap looks for it.
pub fn command_first(mut words: Vec<OsString>, toolkit: &clap::Command) -> Vec<OsString> {
    let mut at = 1;
    while let Some(word) = words.get(at).and_then(|word| word.to_str()) {
        if toolkit.find_subcommand(word).is_some() {
            words[1..=at].rotate_right(1);
            break;
        }
        if !word.starts_with('-') || word == "-" || word == "--" {
            break;
        }
        at += if takes_next_word(word, toolkit) { 2 } else { 1 };
    }
    words
}

/// We do not know the command yet, so any command's flag will do. `--lang=c0` and `-O2` match none.
fn takes_next_word(word: &str, command: &clap::Command) -> bool {
    for flag in command.get_arguments() {
        let is_long = flag.get_long().is_some_and(|long| word == format!("--{long}"));
        let is_short = flag.get_short().is_some_and(|short| word == format!("-{short}"));
        if is_long || is_short {
            return flag.get_action().takes_values();
        }
    }
    command.get_subcommands().any(|subcommand| takes_next_word(word, subcommand))
}

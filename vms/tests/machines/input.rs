//! What cilly's `GetInt` takes as white space: whatever Unicode does, like the course's VM.

use std::io::{self, Read};

use toolkit_source::Source;
use toolkit_vms::{CILLY, Config, Engine, FaultKind};

/// Gives one byte for each read, so that every wide character is split across two reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// What a program prints for this input, which must be the same on both engines, however the input
/// arrives.
fn output_of(text: &str, input: &[u8]) -> Result<String, FaultKind> {
    let bytes = (CILLY.format.assemble)(&Source::new("test", text.replace(';', "\n"))).unwrap();
    let mut results = Vec::new();
    for engine in [Engine::Interpreter, Engine::Native] {
        let config = Config { engine, extended: true, ..Config::default() };
        let (mut whole, mut trickle) = (input, Trickle(input));
        for reader in [&mut whole as &mut (dyn Read + Send), &mut trickle] {
            let mut output = Vec::new();
            let outcome = CILLY.run(&bytes, &config, reader, &mut output, None).unwrap();
            if cfg!(feature = "native") {
                assert_eq!(outcome.engine, engine);
            }
            results.push(match outcome.result {
                Ok(_) => Ok(String::from_utf8(output).unwrap()),
                Err(fault) => Err(fault.kind),
            });
        }
    }
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results.remove(0)
}

const SUBTRACT: &str = "GetInt; GetInt; BinOpSub; PrintItem";

#[test]
fn every_unicode_space_separates_numbers() {
    let spaces: Vec<char> = (char::MIN..=char::MAX).filter(|c| c.is_whitespace()).collect();
    assert!(spaces.contains(&'\u{3000}') && spaces.contains(&'\u{a0}'));
    for space in spaces {
        let input = format!("{space}{space}50{space}\n{space}8{space}");
        assert_eq!(output_of(SUBTRACT, input.as_bytes()).as_deref(), Ok("42"), "{space:?}");
    }
}

#[test]
fn characters_that_only_begin_like_a_space_are_bad_input() {
    // A zero-width space, an ideographic comma, an inverted `!`, and U+3000 cut short.
    for odd in ["\u{200b}".as_bytes(), "\u{3001}".as_bytes(), "\u{a1}".as_bytes(), b"\xe3\x80"] {
        for input in [[odd, b"50 8"].concat(), [b"50 8", odd].concat()] {
            assert_eq!(output_of(SUBTRACT, &input), Err(FaultKind::BadInput), "{input:?}");
        }
    }
}

#[test]
fn the_space_after_a_number_stays_unread() {
    let printed = output_of("GetInt; Pop; ReadByte; PrintItem", "1\u{3000}".as_bytes());
    assert_eq!(printed, Ok(0xe3.to_string()));
}

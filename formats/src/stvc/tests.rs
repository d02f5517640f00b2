//! Round trips and refusals of the STVC-TAC text and binary.

use fastrand::Rng;
use toolkit_source::Source;

use super::*;

/// Every statement and every kind of constant.
const EVERYTHING: &str = r#"
function #1: self n     // a comment
    self.x = n
    .1 = self.x
    return .1
end
class C x *m k
    method k
end
call = ASSIGN null
.1 = UNARY cpl -2147483648
.1 = BINARY 1.5 lequ 3e9f
end[0] = "a\n\t\0\"\\\xff//"
.2 = end[.1]
.1.v = +inff
member .1 .2 v
if -0.0 1
goto -2
call r #1 +nan -inf
new o C
list l 1e-9 0.1f
array a 3
free a
pushscope
def a
popscope
pushcatch 0
popcatch
try 1
throw a
getexception e
resetexceptionflag
sfn "print" e
"#;

fn bytes_of(text: &str) -> Vec<u8> {
    encode(
        &assemble(&Source::new("test", text)).unwrap_or_else(|errors| panic!("{text}{errors:?}")),
    )
}

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

const INIT: &str = "FF 00000008 5F5F696E69745F5F";

#[test]
fn the_layout_is_the_documented_one() {
    let expected = hex(&format!(
        "ABDB 00000006 {INIT} FF 00000002 2E31 02 00000006 02 00000007 05 00000003 737472 \
         05 00000005 7072696E74 03 00000001 00000003 00000002 00000003 \
         16 00000004 00000001 16 00000005 00000001"
    ));
    assert_eq!(expected.len(), 89);
    assert_eq!(bytes_of(".1 = BINARY 6 mul 7\nsfn \"str\" .1\nsfn \"print\" .1"), expected);
}

#[test]
fn every_statement_survives_the_binary_and_the_text() {
    let bytes = bytes_of(EVERYTHING);
    let program = decode(&bytes).unwrap();
    assert_eq!(Ok(&program), assemble(&Source::new("test", EVERYTHING)).as_ref());
    let opcodes: Vec<u8> = program.bodies().flatten().map(|it| it.to_words().0).collect();
    assert!(instruction::SPECS.iter().all(|spec| opcodes.contains(&spec.opcode)));
    assert_eq!(
        bytes_of(&disassemble(&program, Some(&mut |_, _| Some("two\nlines".into())))),
        bytes
    );
}

#[test]
fn whatever_loads_after_damage_can_be_written_as_text() {
    let (whole, rng) = (bytes_of(EVERYTHING), &mut Rng::with_seed(4));
    let mut loaded = 0;
    for _ in 0..5000 {
        let mut bytes = whole.clone();
        bytes[rng.usize(..whole.len())] = if rng.bool() { rng.u8(..) } else { rng.u8(..32) };
        if let Ok(program) = decode(&bytes) {
            let text = disassemble(&program, None);
            assert_eq!(disassemble(&decode(&bytes_of(&text)).unwrap(), None), text);
            loaded += 1;
        }
        let mut text = EVERYTHING.to_owned();
        let at = rng.usize(..text.len() - 4);
        text.replace_range(
            at..at + rng.usize(..4),
            ["\n", " ", ".", "*", "\"", "-", "中"][rng.usize(..7)],
        );
        if let Ok(program) = assemble(&Source::new("test", text)) {
            assert_eq!(decode(&encode(&program)), Ok(program));
        }
    }
    assert!(loaded > 100);
}

#[test]
fn each_load_error_names_its_cause() {
    // Constant 1 is `a`, 2 is `.1` and 3 is null.
    let table = format!("ABDB 00000004 {INIT} FF 00000001 61 FF 00000002 2E31 01");
    let rows = [
        ("ABDC".to_owned(), "wrong magic number"),
        ("ABDB 00000000".to_owned(), "constant 0 must be"),
        ("ABDB FFFFFFFF".to_owned(), "too many"),
        (format!("ABDB 00000002 00000004 0000003A 00000001 {INIT}"), "syntax-tree"),
        (format!("ABDB 00000002 {INIT} 06"), "unknown tag 0x06"),
        (format!("ABDB 00000002 {INIT} 05 80000000"), "the length of a string"),
        (format!("ABDB 00000002 {INIT} FF 00000001 2E"), "malformed identifier"),
        (format!("{table} 1D"), "opcode 0x1d is unknown"),
        (format!("{table} 01 00000001 0000"), "ends 2 bytes short"),
        (format!("{table} 02 00000001 00000006 00000001"), "operator 6 is unknown"),
        (format!("{table} 12 00000004"), "the file has 4 constants"),
        (format!("{table} 12 00000003"), "must be an identifier"),
        (format!("{table} 18 00000001 18 00000000"), "inside another"),
        (format!("{table} 10 18 00000001 19"), "after the entry code"),
        (format!("{table} 18 00000001"), "no `end`"),
        (format!("{table} 19"), "closes no declaration"),
        (format!("{table} 18 00000002 19"), "cannot name a declaration"),
        (format!("{table} 17 00000001 00000001 00000002 19"), "needs a user's name"),
        (format!("{table} 18 00000001 19 18 00000001 19"), "declared twice"),
        (format!("{table} 18 00000001 00 00000001 FF 00000001 19"), "in this header twice"),
        (format!("{table} 18 00000001 0B 00000003 19"), "`return` in a class"),
        (format!("{table} 08 00000001"), "instruction 2 of a body of 1"),
        (format!("{table} 13 FFFFFFFE"), "instruction -1"),
        (format!("{table} 1A 00000000"), "at least 1"),
    ];
    for (file, cause) in rows {
        let error = decode(&hex(&file)).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn equal_names_are_one_identifier_and_reserved_ones_are_renamed() {
    let null = "FF 00000004 6E756C6C";
    let program =
        decode(&hex(&format!("ABDB 00000003 {INIT} {null} {null} 01 00000001 00000002"))).unwrap();
    assert_eq!(program.entry, [Instruction::Assign { to: Operand(1), value: Operand(1) }]);
    assert_eq!(program.entry[0].spell(&program.constants), "null_ = ASSIGN null_");
}

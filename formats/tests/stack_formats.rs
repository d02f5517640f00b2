//! The three stack formats: round trips, and what is said about files that do not load.

use fastrand::Rng;
use toolkit_formats::{Format, InstructionSet, cilly, mandrill, navm};
use toolkit_source::Source;

fn random_code<I: InstructionSet>(rng: &mut Rng) -> Vec<I> {
    let instruction = |rng: &mut Rng| {
        let operands = [(); 2].map(|()| match rng.u8(..4) {
            0 => rng.u64(..),
            1 => (f64::from(rng.i32(-999..999)) / 8.0).to_bits(),
            _ => rng.i64(-9..9) as u64,
        });
        I::build(I::SPECS[rng.usize(..I::SPECS.len())].opcode, operands).unwrap()
    };
    (0..rng.usize(..40)).map(|_| instruction(rng)).collect()
}

fn random_navm(rng: &mut Rng) -> navm::Program {
    let global = |rng: &mut Rng| navm::Global {
        is_const: rng.bool(),
        bytes: match rng.u8(..3) {
            0 => b"main".to_vec(),
            1 => vec![0; 8],
            _ => (0..rng.usize(1..9)).map(|_| rng.u8(..)).collect(),
        },
    };
    let function = |rng: &mut Rng| navm::Function {
        name: rng.u32(..3),
        return_slots: rng.u32(..2),
        parameter_slots: rng.u32(..),
        local_slots: rng.u32(..9),
        code: random_code(rng),
    };
    let globals = (0..3).map(|_| global(rng)).collect();
    navm::Program { globals, functions: (0..rng.usize(1..4)).map(|_| function(rng)).collect() }
}

fn assemble(format: &Format, text: &str) -> Vec<u8> {
    (format.assemble)(&Source::new("test", text))
        .unwrap_or_else(|errors| panic!("{text}{errors:?}"))
}

fn through_text(format: &Format, bytes: &[u8]) -> Vec<u8> {
    let mut comment = |_, _| Some("two\nlines\r#variables 7".to_owned());
    assemble(format, &(format.disassemble)(bytes, Some(&mut comment)).unwrap())
}

#[test]
fn any_program_survives_encoding_and_text() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let program = random_navm(rng);
        let bytes = navm::encode(&program);
        assert_eq!(navm::decode(&bytes), Ok(program));
        assert_eq!(through_text(&navm::FORMAT, &bytes), bytes);

        let program = cilly::Program { code: random_code(rng) };
        let bytes = cilly::encode(&program);
        assert_eq!(cilly::decode(&bytes), Ok(program));
        assert_eq!(through_text(&cilly::FORMAT, &bytes), bytes);

        // A `raw` row with a known opcode decodes as that instruction, so decode once first.
        let program = mandrill::Program { variables: rng.u32(..99), code: random_code(rng) };
        let program = mandrill::decode(&mandrill::encode(&program)).unwrap();
        let bytes = mandrill::encode(&program);
        assert_eq!(mandrill::decode(&bytes), Ok(program));
        assert_eq!(through_text(&mandrill::FORMAT, &bytes), bytes);
    }
}

#[test]
fn the_bytes_are_the_courses() {
    assert_eq!(
        assemble(&navm::FORMAT, "fn f locals 2\nback: loca 1\nbr back"),
        b"r0;>\0\0\0\x01\0\0\0\x01\x01\0\0\0\x01f\0\0\0\x01\
          \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x02\0\0\0\x02\x0a\0\0\0\x01\x41\xff\xff\xff\xfe"
    );
    assert_eq!(
        assemble(&mandrill::FORMAT, "// the simulator's text\nDLOAD 2\nputi 0\njump 0xFFFFFFFF"),
        b"MANDRILLBYTECODE\0\0\0\x01\0\0\0\x0c\0\0\0\x18\0\0\0\0\
          \0\0\0\x02\0\0\0\x02\0\0\0\x09\0\0\0\0\0\0\0\x06\xff\xff\xff\xff"
    );
    let bytes = assemble(&cilly::FORMAT, "LoadConst -5\nCall end 1\nend:");
    assert_eq!(bytes, b"1 18446744073709551611 26 2 1 ");
}

#[test]
fn an_assembler_reports_every_error_with_its_line() {
    let source = Source::new("test", "fn f\npsh 1\nbr nowhere\nloca -1\npop 1\nloca １\nx:\nx:");
    let errors = navm::assemble(&source).unwrap_err();
    let found: Vec<_> =
        errors.iter().map(|it| (source.line_of(it.span.unwrap().start), &*it.message)).collect();
    let expected = [
        (2, "unknown instruction `psh`"),
        (3, "no label is named `nowhere`"),
        (4, "expected an integer from 0 to 4294967295, found `-1`"),
        (5, "`pop` takes 0 operands, not 1"),
        (6, "unexpected full-width character `１` (U+FF11); did you mean `1`?"),
        (8, "label `x` is defined twice"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_damaged_file_gets_its_likely_cause() {
    let good = assemble(&navm::FORMAT, "fn f locals 1\nloca 0\npush -1\npop\npop");
    let edited = |at: usize, removed: usize, added: &[u8]| {
        [&good[..at], added, &good[at + removed..]].concat()
    };
    let utf16 = |bytes: &[u8]| {
        [0xff, 0xfe].into_iter().chain(bytes.iter().flat_map(|&it| [it, 0])).collect()
    };
    let mut padded = assemble(&navm::FORMAT, "fn f\npush -1\nfn g\nnop");
    padded = padded.iter().map(|&byte| char::from(byte)).collect::<String>().into_bytes();
    let cases: [(Vec<u8>, &str); 12] = [
        (Vec::new(), "the file is empty"),
        (edited(0, 4, b">;0r"), "little-endian"),
        (edited(4, 4, &[1, 0, 0, 0]), "little-endian"),
        (edited(8, 4, &[1, 0, 0, 0]), "little-endian"),
        (edited(8, 0, &[0; 4]), "early handout's layout"),
        (edited(8, 4, &[0xff; 4]), "at byte 8 (0x8): the count of globals is 4294967295"),
        (edited(42, 1, &[8]), "loca is 0a"),
        (good[..good.len() - 3].to_vec(), "ends 1 byte short of the operand"),
        (b"72 30 3b 3e 00 00 00 01".to_vec(), "this is text"),
        (utf16(&good), "PowerShell"),
        (edited(42, 0, b"\r"), "text mode"),
        (padded, "UTF-8 characters"),
    ];
    for (bytes, cause) in cases {
        let error = navm::decode(&bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "expected `{cause}` in:\n{error}");
    }
}

#[test]
fn cilly_bytecode_reads_as_people_save_it() {
    let clean = cilly::decode(b"1 2 13").unwrap();
    for saved in [&b"\xef\xbb\xbf1 +2\r\n013\r\n"[..], b"\xff\xfe1\0 \x002\0\r\0\n\x001\x003\0"] {
        assert_eq!(cilly::decode(saved).as_ref(), Ok(&clean));
        assert!((cilly::FORMAT.recognises)(saved));
    }
    let error = cilly::decode(b"1 2\n1 -5").unwrap_err().to_string();
    assert!(error.contains("on line 2") && error.contains("18446744073709551611"), "{error}");
}

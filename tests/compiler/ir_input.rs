//! IR text as a language. Whatever it says either works on every target, or is refused at its
//! place.

use toolkit::{Profile, compile};
use toolkit_ir::{Op, OpClass, Type, text};

use crate::TARGETS;

/// The targets that must run every program.
const COMPLETE: [&str; 4] = ["navm-ext", "mandrill-ext", "cilly-ext", "stvc"];

/// The output, and the exit status unless the run ended in a fault.
type Behaviour = (String, Option<u8>);

/// Gives `None` if a course's own VM cannot express the program, or is said to differ on it.
fn behaviour(source: &str, input: &[u8], target: &str, level: u8) -> Option<Behaviour> {
    let profile = Profile::from_toml(&format!("extends = '{target}'\noptimise = {level}")).unwrap();
    let is_stock = target != "ir" && !COMPLETE.contains(&target);
    let program = match compile("ir", source, &profile) {
        Ok(program) if is_stock && !program.warnings().is_empty() => return None,
        Ok(program) => program,
        Err(error) => {
            assert!(is_stock && error.exit_status() == 1, "on {target}: {error}");
            return None;
        }
    };
    let mut output = Vec::new();
    let run = program.run(&mut &input[..], &mut output).unwrap();
    // navm ends its lines with CR LF.
    output.retain(|&byte| byte != b'\r');
    let status = if run.fault().is_some() { None } else { Some(run.status()) };
    Some((output.escape_ascii().to_string(), status))
}

/// Holds every target to the evaluator, and gives what that does.
fn same_everywhere(source: &str, input: &[u8]) -> Behaviour {
    let expected = behaviour(source, input, "ir", 0).unwrap();
    for target in TARGETS {
        for level in [0, 2] {
            if let Some(found) = behaviour(source, input, target, level) {
                assert_eq!(found, expected, "on {target} at -O{level}:\n{source}");
            }
        }
    }
    expected
}

fn entry(body: &str) -> String {
    format!("entry fn @start() {{\n{body}\nstop exit(0)\n}}")
}

/// The operands to try. Zero comes last, since dividing by it ends the run.
fn samples(ty: Type) -> &'static [&'static str] {
    match ty {
        Type::Bool => &["true", "false"],
        Type::I32 => &["7", "200", "-2147483648", "-1", "0"],
        Type::I64 => &["7L", "-5000000000L", "-9223372036854775808L", "-1L", "0L"],
        Type::F32 => &["0.1f", "-3e9f", "nanf", "-0.0f", "0.0f"],
        _ => &["0.1", "-3e19", "nan", "-0.0", "0.0"],
    }
}

/// A statement that makes the value of `tree` part of the output.
fn show(ty: Type, tree: &str) -> String {
    let write = match ty {
        Type::Void => tree.to_owned(),
        Type::Bool => format!("write_int(i32({tree}))"),
        Type::F32 => format!("write_float(f64({tree}))"),
        Type::F64 => format!("write_float({tree})"),
        Type::Ref => format!("write_string({tree})"),
        _ => format!("write_int({tree})"),
    };
    format!("{write} write \"\\n\"")
}

/// Applies `op` to each choice of samples. They come from an array, so that none is folded.
fn exercise(op: Op, ty: Type, arity: usize, result: Type) -> String {
    let count = samples(ty).len();
    let mut body = format!("var values: [{ty}; {count}]\n");
    for (index, sample) in samples(ty).iter().enumerate() {
        body += &format!("values[{index}] = {sample}\n");
    }
    let operands = [format!("values[i % {count}]"), format!("values[i / {count}]")];
    let shown = show(result, &format!("{}({})", op.name(), operands[..arity].join(", ")));
    let turns = count.pow(arity as u32);
    entry(&format!("{body} var i: i32 = 0 while i < {turns} {{ {shown} i = i + 1 }}"))
}

#[test]
fn each_operation_on_each_type_works_everywhere_or_is_refused() {
    let mut refused = Vec::new();
    for &op in Op::ALL {
        // These have tests of their own, since not every operand suits them.
        if matches!(op.class(), OpClass::Array | OpClass::Heap | OpClass::Exit) {
            continue;
        }
        let mut signatures = vec![Vec::new()];
        for ty in Type::SCALARS {
            signatures.extend([vec![ty], vec![ty, ty]]);
        }
        for operands in signatures {
            let Some(result) = op.result(&operands) else { continue };
            let source = match operands.first() {
                Some(&ty) => exercise(op, ty, operands.len(), result),
                None => entry(&show(result, &format!("{}()", op.name())).repeat(2)),
            };
            if let Err(error) = text::parse_program(&source) {
                assert!(error.message.contains("is internal to the compiler"), "{}", error.message);
                let types: Vec<String> = operands.iter().map(Type::to_string).collect();
                refused.push(format!("{}({})", op.name(), types.join(", ")));
            } else {
                same_everywhere(&source, b"-12\n34\n");
            }
        }
    }
    let internal = "div_or_fault(f32, f32) div_or_fault(f64, f64) negative(f64) \
        add_encoded(i32, i32) sub_encoded(i32, i32) mul_encoded(i32, i32) div_encoded(i32, i32) \
        lt_encoded(i32, i32) le_encoded(i32, i32) eq_encoded(i32, i32) i32(f64) bits(f64) \
        from_bits(i64) high(i64) join(i32, i32) push(bool) push(i32) pop() pop_bool()";
    assert_eq!(refused.join(" "), internal);
}

#[test]
fn the_heap_is_one_row_of_cells_on_every_target() {
    let source = format!(
        "global @unset: ref
         fn @same(array: ref) -> ref {{ return array }}
         {}",
        entry(
            "var one: ref = new_array(-5) var next: ref = new_array(2) var i: i32 = -2
             store_heap(9, @unset, 1)
             while i < 5 { store_heap(i + 3, one, i) i = i + 1 }
             while i > -3 { write_int(load_heap(next, i)) i = i - 1 }
             write_int(load_heap(new_array(1), 0)) write_int(load_heap(null, 1))
             write_int(i32(@same(one) == one & one != next & @unset == null))"
        )
    );
    assert_eq!(same_everywhere(&source, b""), ("00005430001".to_owned(), Some(0)));
}

#[test]
fn a_reference_is_no_number_and_characters_do_not_mix_with_bytes() {
    for (body, message) in [
        ("do new_array(1) + 1", "does not take (ref, i32)"),
        ("do i32(null)", "does not take (ref)"),
        ("do null < null", "does not take (ref, ref)"),
        ("var a: ref = 16384", "expected ref, found i32"),
        ("var a: [ref; 2]", "expected a type"),
        ("var a: [i32; 0] allocate(a, 1)", "only a global array"),
        ("do read_code_point() do scan_i32()", "characters or bytes, not both"),
    ] {
        let error = text::parse_program(&entry(body)).unwrap_err();
        assert!(error.message.contains(message), "{body}: {}", error.message);
    }
}

#[test]
fn values_and_arrays_of_each_type_are_passed_through_a_recursion() {
    for ty in Type::SCALARS {
        let (sample, shown) = (samples(ty)[1], show(ty, "own[0]") + &show(ty, "own[1]"));
        let source = format!(
            "global @first: [{ty}; 2]
             fn @f(outer: [{ty}], value: {ty}, n: i32) -> {ty} {{
                 var own: [{ty}; 2]
                 if n > 0 {{ outer[check_index(1, 2)] = @f(own, value, n - 1) }}
                 {shown}
                 return value
             }}
             {}",
            entry(&format!("do @f(@first, {sample}, 2) {}", show(ty, "@first[1]")))
        );
        assert_eq!(same_everywhere(&source, b"").1, Some(0));
    }
}

#[test]
fn what_a_front_end_would_promise_is_not_trusted() {
    let unassigned =
        "fn @f() -> i32 { var n: i32 var a: [i32; 1] n = n + 1 a[0] = a[0] + n return a[0] }";
    let calls = entry("var i: i32 while i < 3 { write_int(@f()) i = i + 1 }");
    assert_eq!(same_everywhere(&format!("{unassigned} {calls}"), b"").0, "111");

    let wraps = entry("write_int(i32(add_fits(read_word_i32(), 1) < 0))");
    assert_eq!(same_everywhere(&wraps, b"2147483647\n").0, "1");
}

#[test]
fn any_name_and_an_empty_array_suit_every_target() {
    let source = "global @: i32 global @1: [i64; 0] global @.1: i32
        fn @_start(null: i32, empty: [i64]) -> i32 { return null + @ }
        entry fn @2() { @ = 3 @.1 = @_start(4, @1) write_int(@.1) stop exit(0) }";
    assert_eq!(same_everywhere(source, b"").0, "7");
}

#[test]
fn a_wide_number_is_read_once_beside_a_library_routine() {
    let source =
        entry("write_char(i32(scan_i64()) % 100) write_int(i32(scan_i64() / 4294967296L))");
    assert_eq!(same_everywhere(&source, b"65 8589934592\n").0, "A2");
    let source = entry("write_int(div_or_fault(i32(scan_i64()), 2 + i32(scan_i64())))");
    assert_eq!(same_everywhere(&source, b"12 1 5 7\n").0, "4");
}

#[test]
fn every_unicode_space_and_nothing_else_separates_words() {
    let source = entry("while true { write_int(read_word_i32()) }");
    let spaces = ('\0'..=char::MAX).filter(|character| character.is_whitespace());
    let all: String = spaces.map(|space| format!("{space}{space}1")).collect();
    // Each ends in a word that is bad: a neighbour of a space, half of one, or out of range.
    let cases: [(&[u8], String); 5] = [
        (&[all.as_bytes(), " 2\u{200b}3".as_bytes()].concat(), "1".repeat(25)),
        ("1 \u{a1}2".as_bytes(), "1".into()),
        (b"1 2\xe3\x80", "1".into()),
        (b"-2147483648 2147483648", "-2147483648".into()),
        (b"2147483647 -2147483649", "2147483647".into()),
    ];
    for (input, expected) in cases {
        for target in ["ir", "navm-ext", "mandrill-ext", "stvc"] {
            let found = behaviour(&source, input, target, 1);
            assert_eq!(found, Some((expected.clone(), None)), "on {target}");
        }
    }
}

#[test]
fn a_refusal_points_at_its_line() {
    let tall = format!("do 1{}", " + 1".repeat(160_000));
    let nested = format!("do {}1{}", "(".repeat(160_000), ")".repeat(160_000));
    for (line, cause) in [
        ("switch 0 goto b b:", "`switch` is internal"),
        ("do high(1L)", "`high` is internal"),
        ("var a: [i32; 1] do a", "an array must be indexed or passed"),
        ("var a: [i32; 2147483648]", "expected a length"),
        ("do 1 + true", "`add` does not take (i32, bool)"),
        ("do 99999999999999999999", "the number is bad or too large"),
        ("b: b:", "the label is placed twice"),
        (&tall, "nested too deeply"),
        (&nested, "expected less nesting"),
    ] {
        let error = compile("ir", entry(line), &Profile::load("ir").unwrap()).err().unwrap();
        let message = error.to_string();
        assert!(message.contains(cause) && message.contains("<source>:2:"), "{cause}: {message}");
    }
}

//! Holds the runtime library against the host's own arithmetic, printing and parsing, bit for bit.
//! Operands and results travel as decimal integers, which tests those routines as well.

use fastrand::Rng;
use toolkit::{Profile, Program};
use toolkit_backends::Options;
use toolkit_backends::legalise::legalise;
use toolkit_ir::opt::Level;

use crate::{capabilities, setting};

const SOFTWARE: &[&str] = &["cilly-ext", "mandrill-ext"];
const NAN: i64 = 0x7ff8 << 48;

/// Runs `body` once for each line of input that `case` makes, and compares a line of output.
fn check(targets: &[&str], body: &str, case: impl Fn(&mut Rng) -> (String, String)) {
    let (count, mut rng) = (setting("TOOLKIT_OPERANDS").unwrap_or(1500), Rng::with_seed(1));
    let cases: Vec<(String, String)> = (0..count).map(|_| case(&mut rng)).collect();
    let input: String = cases.iter().flat_map(|case| [&case.0, "\n"]).collect();
    let source = format!(
        "inline fn @float() -> f64 {{ return from_bits(scan_i64()) }}
         inline fn @show(x: f64) {{ if x == x {{ write_int(bits(x)) }} else {{ write_int({NAN}L) }} }}
         entry fn @start() {{
             var left: i32 = {count}
             while left > 0 {{ {body} write \"\\n\" left = left - 1 }}
             stop exit(0)
         }}"
    );
    for &target in targets {
        let (mut module, machine) =
            (toolkit_ir::text::parse(&source).unwrap(), capabilities(target));
        toolkit_ir::transform::drop_unused_functions(&mut module, |_| false);
        for function in &mut module.functions {
            function.always_inline = false;
        }
        legalise(&mut module, &machine, Level::O1, None).unwrap();
        let options = Options { capabilities: &machine, level: Level::O1, condition_first: false };
        let backend = match target.trim_end_matches("-ext") {
            "navm" => &toolkit_backends::NAVM,
            "mandrill" => &toolkit_backends::MANDRILL,
            "cilly" => &toolkit_backends::CILLY,
            _ => &toolkit_backends::STVC,
        };
        let bytes = (backend.emit)(&module, &options).unwrap().bytes;
        let profile =
            Profile::from_toml(&format!("extends = '{target}'\nlimits.steps = {}", i64::MAX))
                .unwrap();
        let mut output = Vec::new();
        let run = Program::from_bytecode(bytes, &profile)
            .run(&mut input.as_bytes(), &mut output)
            .unwrap();
        let output = String::from_utf8(output).unwrap();
        for (line, (given, expected)) in output.lines().zip(&cases) {
            assert_eq!(line, expected, "`{body}` on {target}, given {given}");
        }
        assert_eq!(
            (run.fault(), output.lines().count()),
            (None, cases.len()),
            "`{body}` on {target}"
        );
    }
}

/// Runs of equal bits, and their neighbours, are where carries and roundings go wrong.
fn integer(rng: &mut Rng) -> i64 {
    let magnitude = match rng.usize(..4) {
        0 => 1_i64 << rng.u32(..64),
        1 => (1_i64 << rng.u32(..64)).wrapping_sub(1 << rng.u32(..64)),
        _ => rng.i64(..) >> rng.u32(..64),
    };
    magnitude.wrapping_add(rng.i64(-1..=1)).wrapping_mul(rng.choice([1, -1]).unwrap())
}

fn float(rng: &mut Rng) -> f64 {
    let exponent = match rng.usize(..8) {
        0 => rng.choice([0, 0, 1, 2, 2045, 2046, 2047, 2047]).unwrap(),
        1 => rng.choice([872, 873, 874, 875, 896, 897, 1150, 1151, 1085, 1086]).unwrap(),
        2 | 3 => rng.u64(..2048),
        _ => rng.u64(990..1090),
    };
    let fraction = match rng.usize(..4) {
        0 => 0,
        1 => rng.u64(..),
        _ => (integer(rng) as u64) << rng.u32(..52),
    };
    f64::from_bits(u64::from(rng.bool()) << 63 | exponent << 52 | fraction & ((1 << 52) - 1))
}

fn bits(x: f64) -> String {
    (if x.is_nan() { NAN } else { x.to_bits() as i64 }).to_string()
}

fn order<T: PartialOrd>(a: T, b: T) -> String {
    [a < b, a <= b, a == b, a != b, a >= b, a > b].map(|holds| u8::from(holds).to_string()).concat()
}

fn comparisons(ty: &str, read: &str) -> String {
    let writes = ["<", "<=", "==", "!=", ">=", ">"]
        .map(|operator| format!("write_int(i32(a {operator} b)) "));
    format!("var a: {ty} = {read} var b: {ty} = {read} {}", writes.concat())
}

#[test]
fn integers() {
    let targets = &["cilly-ext", "mandrill-ext", "stvc"];
    type Operation = (&'static str, fn(i64, i64) -> i64);
    let operations: [Operation; 5] = [
        ("+", i64::wrapping_add),
        ("-", i64::wrapping_sub),
        ("*", i64::wrapping_mul),
        ("/", i64::wrapping_div),
        ("%", i64::wrapping_rem),
    ];
    for (operator, host) in operations {
        check(targets, &format!("write_int(scan_i64() {operator} scan_i64())"), |rng| {
            let (a, b) = (integer(rng), Some(integer(rng)).filter(|&b| b != 0).unwrap_or(-1));
            (format!("{a} {b}"), host(a, b).to_string())
        });
    }
    // A quotient that is found by doubles is in doubt where the division is nearly exact.
    let divisions = "var a: i64 = scan_i64() var b: i64 = scan_i64()
        write_int(a / b) write_int(a - a / b * b) write_int(a - b * div_minus_one(a, b))";
    check(targets, divisions, |rng| {
        let b = Some(integer(rng)).filter(|&b| b != 0).unwrap_or(3);
        let a = integer(rng).wrapping_div(b).wrapping_mul(b).wrapping_add(rng.i64(-1..=1));
        let (a, b) = if rng.u8(..50) == 0 { (i64::MIN, -1) } else { (a, b) };
        let by_minus_one = a.wrapping_sub(b.wrapping_mul(a.checked_div(b).unwrap_or(-1)));
        (format!("{a} {b}"), format!("{}{}{by_minus_one}", a.wrapping_div(b), a.wrapping_rem(b)))
    });
    check(
        targets,
        "var a: i64 = read_word_i64() write_int(a / 2) write_int(a / 0x20000000000L) write_int(-a)",
        |rng| {
            let a = integer(rng);
            (a.to_string(), format!("{}{}{}", a / 2, a / (1 << 41), a.wrapping_neg()))
        },
    );
    check(targets, &comparisons("i64", "scan_i64()"), |rng| {
        let a = integer(rng);
        let b = if rng.bool() { integer(rng) } else { a ^ rng.i64(..) & 1 << rng.u32(..64) };
        (format!("{a} {b}"), order(a, b))
    });
}

type Operation = (&'static str, fn(f64, f64) -> f64, fn(f32, f32) -> f32);
const OPERATIONS: [Operation; 4] = [
    ("+", |a, b| a + b, |a, b| a + b),
    ("-", |a, b| a - b, |a, b| a - b),
    ("*", |a, b| a * b, |a, b| a * b),
    ("/", |a, b| a / b, |a, b| a / b),
];

/// Half of the pairs are close, so that they cancel.
fn pair(rng: &mut Rng) -> (f64, f64, String) {
    let a = float(rng);
    let b = if rng.bool() {
        float(rng)
    } else {
        f64::from_bits(a.to_bits() ^ integer(rng) as u64 >> 8 ^ u64::from(rng.bool()) << 63)
    };
    (a, b, format!("{} {}", bits(a), bits(b)))
}

#[test]
fn doubles() {
    for (operator, host, _) in OPERATIONS {
        check(SOFTWARE, &format!("@show(@float() {operator} @float())"), |rng| {
            let (a, b, given) = pair(rng);
            (given, bits(host(a, b)))
        });
    }
    check(&["cilly-ext", "mandrill-ext", "navm-ext"], &comparisons("f64", "@float()"), |rng| {
        let (a, b, given) = pair(rng);
        (given, order(a, b))
    });
}

#[test]
fn singles() {
    let targets = &["cilly-ext", "mandrill-ext", "navm-ext", "navm"];
    check(targets, &comparisons("f32", "f32(@float())"), |rng| {
        let (a, b, given) = pair(rng);
        (given, order(a as f32, b as f32))
    });
    check(targets, "@show(f64(f32(@float())))", |rng| {
        let a = float(rng);
        (bits(a), bits((a as f32).into()))
    });
    for (operator, _, host) in OPERATIONS {
        check(targets, &format!("@show(f64(f32(@float()) {operator} f32(@float())))"), |rng| {
            let (a, b, given) = pair(rng);
            (given, bits(host(a as f32, b as f32).into()))
        });
    }
}

#[test]
fn conversions() {
    check(SOFTWARE, "write_int(i64(@float()))", |rng| {
        let a = float(rng);
        (bits(a), (a as i64).to_string())
    });
    check(SOFTWARE, "write_int(saturate_i32(@float()))", |rng| {
        let a = if rng.bool() { float(rng) } else { integer(rng) as f64 / 3.0 };
        (bits(a), (a as i32).to_string())
    });
    check(SOFTWARE, "@show(f64(scan_i64()))", |rng| {
        let a = integer(rng);
        (a.to_string(), bits(a as f64))
    });
    check(
        &["stvc"],
        "var x: f64 = f64(scan_i64()) write_float(x) write_int(i64(x * 1.5))",
        |rng| {
            let a = integer(rng);
            (a.to_string(), format!("{:.6}{}", a as f64, (a as f64 * 1.5) as i64))
        },
    );
}

#[test]
fn printing() {
    check(SOFTWARE, "write_float_capital(@float())", |rng| {
        let near_a_tie = (rng.u32(..2_000_000_000) >> rng.u32(..31)) as f64 * 5e-7;
        let a = if rng.usize(..4) == 0 { near_a_tie } else { float(rng) };
        (bits(a), format!("{a:.6}"))
    });
}

/// Shortest forms, cut forms, and the exact point halfway between two singles, give or take.
fn numeral(rng: &mut Rng) -> String {
    let a = float(rng);
    let single = a as f32;
    match rng.usize(..6) {
        0 => format!("{a:e}"),
        1 => format!("{a:.0$}", rng.usize(..30)),
        2 => format!("{a:.0$E}", rng.usize(..20)),
        3 if single.is_finite() && single.next_up().is_finite() => {
            let halfway = f64::from(single).midpoint(single.next_up().into());
            format!("{halfway:.160}{}", rng.choice(["", "1"]).unwrap())
        }
        4 => format!(
            "{}.{}",
            (1_u64 << 53) + rng.u64(..1000),
            rng.choice(["", "0", "000000000000000000001"]).unwrap()
        ),
        _ => format!("{}e{}", integer(rng), rng.i32(-360..330)),
    }
}

#[test]
fn parsing() {
    let targets = &["cilly-ext", "mandrill-ext", "navm-ext"];
    check(targets, "@show(scan_f64())", |rng| {
        let text = numeral(rng);
        let expected = bits(text.parse().unwrap());
        (text, expected)
    });
    check(targets, "@show(scan_single())", |rng| {
        let text = numeral(rng);
        let expected = bits(text.parse::<f32>().unwrap().into());
        (text, expected)
    });
}

/// A double written in hexadecimal is exact, so the host's own rounding to a single is the answer.
#[test]
fn hexadecimal_floats() {
    let targets = &["cilly-ext", "mandrill-ext", "navm-ext"];
    check(targets, "write_hex_float(@float())", |rng| {
        let a = float(rng);
        (bits(a), toolkit_ir::hex_float::text(a))
    });
    check(targets, "@show(f64(scan_hex_single()))", |rng| {
        let text = numeral(rng);
        let a: f64 = text.parse().unwrap();
        if rng.bool() {
            (toolkit_ir::hex_float::text(a), bits((a as f32).into()))
        } else {
            let expected = bits(text.parse::<f32>().unwrap().into());
            (text, expected)
        }
    });
}

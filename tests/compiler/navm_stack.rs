//! What the optimiser does with navm's stack must stay regular, and fit where the plain code fits.

use toolkit::{Profile, Program, compile};
use toolkit_vms::Config;

use crate::for_each_seed;
use crate::random::{MANY, random, random_in};

fn on_navm(language: &str, source: &str, settings: &str) -> Program {
    let profile = Profile::from_toml(&format!("extends = 'navm-ext'\n{settings}")).unwrap();
    compile(language, source, &profile).unwrap()
}

/// The output, and the status unless it faulted.
fn behaviour(program: &Program, input: &[u8]) -> (String, Option<u8>) {
    let mut output = Vec::new();
    let run = program.run(&mut &input[..], &mut output).unwrap();
    let status = if run.fault().is_none() { Some(run.status()) } else { None };
    (output.escape_ascii().to_string(), status)
}

#[test]
fn optimised_code_does_the_same_and_draws_no_warning() {
    for_each_seed("regular", MANY, |seed| {
        let sample = random(seed);
        let language = sample.language;
        let [plain, optimised] =
            [0, 2].map(|level| on_navm(language, &sample.source, &format!("optimise = {level}")));
        let [expected, found] =
            [&plain, &optimised].map(|program| behaviour(program, &sample.input));
        assert_eq!(found, expected, "seed {seed}\n{}", sample.source);
        let navm = &toolkit_vms::NAVM;
        let config = Config { extended: true, ..Config::default() };
        let loaded = (navm.load)(optimised.bytecode().unwrap(), &config).unwrap();
        let warnings: Vec<String> =
            loaded.check().into_iter().map(|warning| warning.message).collect();
        assert!(warnings.is_empty(), "seed {seed}: {warnings:?}\n{}", sample.source);
    });
}

/// A recursion that no level can shrink, which would leave room to spare.
const DIVES: [(&str, &str); 3] = [
    (
        "c0",
        "fn dive(n: int) -> void { if n > 0 { dive(n - 1); } else { bottom(); } putln(); }
         fn main() -> void { dive(getint()); }",
    ),
    (
        "cilly",
        "fn dive(n: i32) { if (n > 0) dive(n - 1); else bottom(); print(n); }
         fn main() { dive(getint()); }",
    ),
    (
        "cact",
        "void dive(int n) { if (n > 0) dive(n - 1); else bottom(); print_int(n); }
         int main() { dive(get_int()); return 0; }",
    ),
];

#[test]
fn no_level_needs_more_stack_under_a_recursion() {
    for_each_seed("deep", 150, |seed| {
        let (language, dive) = DIVES[seed as usize % DIVES.len()];
        let sample = random_in(language, seed);
        let source = sample.source.replace("main", "bottom") + "\n" + dive;
        let input = [b"50\n", &sample.input[..]].concat();
        let run = |level: u8, slots: usize| {
            let settings = format!("optimise = {level}\nlimits.stack = {slots}");
            behaviour(&on_navm(language, &source, &settings), &input)
        };
        let sizes: Vec<usize> = (1..2048).collect();
        let expected = run(0, sizes.len());
        let least = sizes[sizes.partition_point(|&slots| run(0, slots) != expected)];
        // After a fault, too small a stack could pass for the right result.
        if expected.1.is_none() {
            return;
        }
        for level in 1..=2 {
            assert_eq!(run(level, least), expected, "seed {seed}, -O{level}\n{source}");
        }
    });
}

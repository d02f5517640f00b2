//! The referee and our compiler share no lexer, parser or lowering, and must agree.

use toolkit_generator::{Generator, Judge, Quarry, Sample};
use toolkit_pipeline::{Language, Profile, compile, decode};

use crate::generator;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// On the language's own target, as a grader would run it.
fn check(language: &Language, profile: &Profile, sample: &Sample) -> Result<(), String> {
    let source = decode("sample", sample.source.as_bytes()).unwrap();
    let program = compile(language, &source, profile).map_err(|error| error.to_string())?;
    let mut output = Vec::new();
    let run = program.run(&mut sample.input.as_bytes(), &mut output, None).unwrap();
    let found = (String::from_utf8_lossy(&output).replace("\r\n", "\n"), run.status, run.report());
    let expected = (sample.output.clone(), sample.status, "");
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {expected:?}\n   found {found:?}"))
    }
}

/// One program in four is invalid, as in a hunt. The generator has had our front end refuse those.
fn takes_every_program(name: &str) {
    let generator = generator(name, setting("TOOLKIT_FUZZ_SEED").unwrap_or(0));
    let language = Language::by_name(name).unwrap();
    let profile = Profile::built_in(language.default_profile).unwrap();
    for number in 0..setting("TOOLKIT_PROGRAMS").unwrap_or(200) {
        if number % 4 == 3 {
            assert!(generator.invalid(number / 4).is_some(), "no invalid program {}", number / 4);
            continue;
        }
        let sample = generator.valid(number).unwrap();
        if let Err(difference) = check(language, &profile, &sample) {
            panic!("program {number}:\n{}\ninput: {:?}\n{difference}", sample.source, sample.input);
        }
    }
}

/// Fails most programs, by no rule, and so leads the shrinker through edits of every kind.
struct Capricious {
    language: &'static Language,
    profile: Profile,
    first_length: Option<usize>,
}

impl Judge for Capricious {
    type Verdict = ();

    fn judge(&mut self, sample: &Sample) -> Option<()> {
        if let Err(difference) = check(self.language, &self.profile, sample) {
            panic!("{}\ninput: {:?}\n{difference}", sample.source, sample.input);
        }
        let (length, first) =
            (sample.source.len(), *self.first_length.get_or_insert(sample.source.len()));
        (length == first || length > first / 4 && length % 3 > 0).then_some(())
    }
}

/// A student is judged on these too.
fn takes_every_shrunk_program(name: &str) {
    let quarry = Quarry::new(generator(name, setting("TOOLKIT_FUZZ_SEED").unwrap_or(0)), &[]);
    let language = Language::by_name(name).unwrap();
    for number in 0..setting("TOOLKIT_SHRUNK").unwrap_or(2) {
        let profile = Profile::built_in(language.default_profile).unwrap();
        assert!(
            quarry
                .try_program(number, &mut Capricious { language, profile, first_length: None })
                .is_some()
        );
    }
}

macro_rules! each_language {
    ($($test:ident = $name:literal,)*) => {
        $(#[test]
        fn $test() {
            takes_every_program($name);
            takes_every_shrunk_program($name);
        })*

        #[test]
        fn no_language_is_left_out() {
            let ours: Vec<&str> = toolkit_pipeline::LANGUAGES.iter().map(|it| it.name).filter(|&it| it != "ir").collect();
            assert_eq!(ours, [$($name),*]);
            assert_eq!(ours, Vec::from_iter(Generator::languages()));
        }
    };
}

each_language! {
    c0 = "c0",
    c0_basic = "c0-basic",
    mandrill = "mandrill",
    mandrill_2026 = "mandrill-2026",
    cilly = "cilly",
    cact = "cact",
    cact_prompts = "cact-prompts",
    cact_2023 = "cact-2023",
    cact_2025 = "cact-2025",
    cact_2025_speed = "cact-2025-speed",
    sysy = "sysy",
}

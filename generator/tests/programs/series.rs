//! What a series of programs must hold.

use std::collections::BTreeSet;
use std::fmt::Write;

use toolkit_generator::Generator;
use toolkit_pipeline::Language;
use toolkit_source::Source;

use crate::generator;

/// No rule has more ways to break it.
const MOST_TEXTS: u64 = 7;

/// Each text must break its rule, as our front end sees it. `diagnostics.txt` shows that it is the
/// rule which the table names; `TOOLKIT_BLESS=1` rewrites that file.
#[test]
fn every_way_to_break_every_rule_is_confirmed() {
    let (mut messages, mut unconfirmed) = (BTreeSet::new(), BTreeSet::new());
    for name in Generator::languages() {
        let generator = generator(name, 0);
        let count = generator.rules().len() as u64;
        for number in 0..count * MOST_TEXTS {
            let rule = generator.rules()[(number % count) as usize];
            let Some(sample) = generator.invalid(number) else {
                unconfirmed.insert(format!("{name}: {}, text {}", rule.name, number / count));
                continue;
            };
            assert_eq!(sample.breaks.unwrap().name, rule.name);
            let errors =
                Language::by_name(name).unwrap().frontend.lower(&Source::new("", &sample.source));
            // What a parser says of a missing token depends on the program around it.
            if rule.stage == toolkit_generator::Stage::Semantic {
                messages.insert(format!("{}: {}", rule.name, errors.err().unwrap()[0].message));
            }
        }
    }
    assert!(unconfirmed.is_empty(), "{unconfirmed:#?}");
    let mut text = String::new();
    for message in messages {
        writeln!(text, "{message}").unwrap();
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/diagnostics.txt");
    if std::env::var_os("TOOLKIT_BLESS").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert_eq!(text, std::fs::read_to_string(path).unwrap());
}

#[test]
fn every_feature_is_used_and_can_be_left_out() {
    for name in Generator::languages() {
        let all = generator(name, 0);
        let mut unused: BTreeSet<String> = all.topics().into_iter().map(|(name, _)| name).collect();
        for rule in all.rules() {
            assert!(unused.remove(&rule.name));
        }
        assert_eq!(
            unused.len() + all.rules().len(),
            all.topics().len(),
            "a rule is named like a feature"
        );
        for number in 0..1500 {
            for feature in all.valid(number).unwrap().features {
                unused.remove(&feature);
            }
            if unused.is_empty() {
                break;
            }
        }
        assert!(unused.is_empty(), "{name}: {unused:?}");
    }
    let without = Generator::new("sysy", 0, &["floats".to_owned(), "while".to_owned()]).unwrap();
    for number in 0..100 {
        let sources =
            [without.valid(number).unwrap().source, without.invalid(number).unwrap().source];
        assert!(
            !sources.concat().contains("float") && !sources[0].contains("while ("),
            "{sources:?}"
        );
    }
}

/// If this changes, so do the cases that staff get from a seed.
#[test]
fn a_seed_gives_the_same_programs_on_every_machine() {
    let mut digest = 0_u64;
    for name in Generator::languages() {
        let generator = generator(name, 2026);
        for sample in
            [generator.valid(0), generator.valid(1), generator.invalid(0)].map(Option::unwrap)
        {
            for byte in [sample.source, sample.input, sample.output].concat().bytes() {
                digest = digest.wrapping_mul(1_000_003).wrapping_add(byte.into());
            }
        }
    }
    assert_eq!(digest, 6470364279550409658);
}

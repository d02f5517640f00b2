//! The random programs reach every rule of each grammar. A rule counts as reached if some program
//! is read otherwise once that rule matches nothing.

use pest_meta::optimizer::{OptimizedExpr, OptimizedRule};
use pest_vm::Vm;
use toolkit_generator::Generator;

use crate::random::{MANY, random};

/// Each node of each item, or of each token, as far as the text can be read.
fn reading(grammar: &Vm, start: &str, source: &str) -> Vec<(String, usize)> {
    let (mut nodes, mut offset) = (Vec::new(), 0);
    while let Ok(pairs) = grammar.parse(start, &source[offset..]) {
        let length = pairs.clone().last().map_or(0, |last| last.as_span().end());
        nodes.extend(
            pairs.flatten().map(|it| (it.as_rule().to_owned(), offset + it.as_span().end())),
        );
        if length == 0 {
            break;
        }
        offset += length;
    }
    nodes
}

fn unreached(rules: &[OptimizedRule], sources: &[String]) -> Vec<String> {
    let whole = Vm::new(rules.to_vec());
    let mut unreached = Vec::new();
    for position in 0..rules.len() {
        let mut rules = rules.to_vec();
        rules[position].expr = OptimizedExpr::Str("\0".to_owned());
        unreached.push((rules[position].name.clone(), Vm::new(rules)));
    }
    for source in sources {
        for start in ["item", "token"] {
            if !unreached.is_empty() {
                let expected = reading(&whole, start, source);
                unreached.retain(|(_, without_it)| reading(without_it, start, source) == expected);
            }
        }
    }
    unreached.into_iter().map(|(name, _)| name).collect()
}

#[test]
fn every_rule_of_each_grammar_is_reached() {
    let programs: Vec<_> = (0..MANY).map(random).collect();
    let mut checked = 0;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/grammars/src")).unwrap() {
        let path = entry.unwrap().path();
        let languages: &[&str] = match path.file_name().unwrap().to_str().unwrap() {
            "lib.rs" => continue,
            "c0.pest" => &["c0"],
            "cact.pest" => &["cact", "cact-2025", "sysy"],
            "cilly.pest" => &["cilly"],
            "mandrill.pest" => &["mandrill"],
            "mandrill2026.pest" => &["mandrill-2026"],
            other => panic!("which languages does {other} read?"),
        };
        let own = programs.iter().filter(|it| languages.contains(&it.language));
        let mut sources: Vec<String> = own.map(|it| it.source.clone()).collect();
        // A rule that only looks ahead may matter only to a program that is to be refused.
        let generator = Generator::new(languages[0], 0, &[]).unwrap();
        sources.extend((0..100).map(|number| generator.invalid(number).unwrap().source));
        let (_, rules) =
            pest_meta::parse_and_optimize(&std::fs::read_to_string(&path).unwrap()).unwrap();
        assert_eq!(unreached(&rules, &sources), [""; 0], "{}", path.display());
        checked += rules.len();
    }
    assert!(checked > 100);
}

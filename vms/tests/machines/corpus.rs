//! Bytecode from the courses and their students, which is kept outside the project.

use std::fs;
use std::path::Path;

use toolkit_source::Source;
use toolkit_vms::{CILLY, Config, Engine, MANDRILL, NAVM};

use crate::run;

#[test]
fn the_corpus_runs_on_each_engine_and_survives_disassembly() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    // Only a checkout with no corpus beside it may skip. One that is partial or unreadable fails.
    if !corpus.try_exists().expect("whether there is a corpus can be told") {
        return eprintln!("skipped: there is no corpus in ../shared");
    }
    for (folder, vm) in [("navm", &NAVM), ("mbc", &MANDRILL), ("cby", &CILLY)] {
        let entries = fs::read_dir(corpus.join(folder).join("bytecode")).expect(folder);
        let paths: Vec<_> = entries
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.extension().is_some_and(|it| it == vm.format.bytecode_extension))
            .collect();
        assert!(!paths.is_empty(), "the corpus has no bytecode in `{folder}`");
        for path in paths {
            let read = |extension| fs::read(path.with_extension(extension)).unwrap_or_default();
            let bytes = fs::read(&path).unwrap();
            let text = (vm.format.disassemble)(&bytes, None).unwrap();
            let again = (vm.format.assemble)(&Source::new("text", &text)).unwrap();
            assert_eq!((vm.format.disassemble)(&again, None).unwrap(), text, "{path:?}");

            let outcomes = Engine::ALL.map(|engine| {
                let (outcome, output) = run(vm, &bytes, &Config::default(), engine, &read("in"));
                assert_eq!(
                    (&outcome.result, output),
                    (&Ok(0), read("out")),
                    "{path:?} on {engine:?}"
                );
                outcome.steps
            });
            assert_eq!(outcomes, [outcomes[0]; 3], "{path:?}");
        }
    }
}

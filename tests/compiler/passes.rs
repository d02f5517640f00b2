//! The optimiser's tests are IR text: `tests/passes/PASS/NAME.ir`, and beside it in `NAME.after`
//! what that pass alone makes of it. `TOOLKIT_BLESS=1` rewrites the latter.

use std::path::Path;

use toolkit_ir::{opt, text};

use crate::fuzz::files_with;
use crate::legalising::evaluate;

#[test]
fn each_pass_does_what_its_cases_show() {
    let navm = crate::capabilities("navm").optimiser_options(opt::Level::O2).target;
    let costs = opt::TargetCosts { has_mask: true, ..navm };
    for pass in opt::pass_names() {
        let cases = files_with(
            "ir",
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes").join(pass),
        );
        assert!(!cases.is_empty(), "{pass} has no cases");
        for case in cases {
            let mut module = text::parse(&std::fs::read_to_string(&case).unwrap()).unwrap();
            let before = evaluate(&module, "3 4 5");
            assert!(opt::run_pass(&mut module, pass, costs));
            assert_eq!(evaluate(&module, "3 4 5"), before, "{case:?}");
            let (printed, after) = (text::print(&module), case.with_extension("after"));
            if crate::setting("TOOLKIT_BLESS").is_some() {
                std::fs::write(&after, &printed).unwrap();
            }
            assert_eq!(printed, std::fs::read_to_string(after).unwrap(), "{case:?}");
        }
    }
}

#[test]
fn the_verifier_names_what_is_wrong() {
    for (body, cause) in [
        ("return", "the entry function takes or returns"),
        ("stop write_int(1)", "`stop` needs an exit or a fault"),
        ("exit(0) stop exit(0)", "an exit or a fault stands outside `stop`"),
        ("@start() stop exit(0)", "the entry function is called"),
        ("var a: [i32; 2] a = a stop exit(0)", "an array variable is assigned"),
        ("var a: [i32] stop exit(0)", "a local has no storage"),
        ("stop exit(check_index(0, scan_i32()))", "a length has effects"),
        ("stop fault index_out_of_range(1)", "an expression has the wrong type or operands"),
    ] {
        let error = text::parse(&format!("entry fn @start() {{ {body} }}")).unwrap_err();
        assert!(error.message.ends_with(cause), "{body}: {}", error.message);
    }
}

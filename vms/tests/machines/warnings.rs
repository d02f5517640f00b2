//! What `check` says of bytecode.

use toolkit_vms::{CILLY, Config, MANDRILL, MANDRILL_2026, NAVM, STVC, Vm};

use crate::labels::assemble;

/// Programs with `;` for line ends, and the index and the start of the one warning that each gets.
/// On navm the warning is in the last function.
static MISTAKES: &[(&Vm, &str, u32, &str)] = &[
    (&NAVM, "fn f; again: push 1; scan.i; br.true again", 0, "uneven stack heights: instruction 2"),
    (&NAVM, "fn f; br 5", 0, "the branch goes to instruction 6"),
    (&NAVM, "fn f; fn g; nop", 1, "control reached the end of a function"),
    (&NAVM, "fn f; ret", 0, "`ret` has no caller"),
    (
        &NAVM,
        "fn f; fn g returns 1 params 1; push 1; call g",
        1,
        "this call has no slot for its result",
    ),
    (
        &NAVM,
        "fn f locals 1; loca 0; callname \"getint\"; store.64",
        1,
        "this call has no slot for its result",
    ),
    (&NAVM, "fn f; fn g params 2; push 1; call g", 1, "this call takes 2 arguments"),
    (&NAVM, "fn f locals 2; loca 1; loca 1; load.64; store.64", 2, "local 1 is read before"),
    (&NAVM, "fn f locals 2; loca 2", 0, "there is no local 2"),
    (&NAVM, "fn f; fn g returns 1; ret", 0, "the function returns without storing its result"),
    (&NAVM, "fn f; push 1; add.i", 1, "this takes 2 values, but the stack has 1"),
    (&NAVM, "fn f; callname \"printf\"", 0, "no function has the name"),
    (&MANDRILL, "geti; puti", 2, "control ran past the last instruction"),
    (&MANDRILL, "jump 4", 0, "the jump goes to address 4"),
    (&MANDRILL, "dstore 800; dstore 0; geti; eval branch", 3, "the jump goes to address 800"),
    (&MANDRILL, "again: geti; jump again", 0, "uneven stack heights"),
    (&MANDRILL, "#variables 1; dload 4; jump halt", 0, "there is no variable 4"),
    (&MANDRILL, "puti; jump halt", 0, "this takes 1 value"),
    (&MANDRILL_2026, "geti; puti", 2, "control ran past"),
    (&MANDRILL_2026, "jump -1", 0, "address -1 is the first"),
    (&MANDRILL_2026, "jump 12; jump halt", 0, "the address 12 is not a multiple"),
    (&MANDRILL_2026, "dstore 0; jal 800", 1, "the jump goes to address 800"),
    (&MANDRILL_2026, "ret", 0, "`ret` has no call"),
    (&MANDRILL_2026, "dload -2", 0, "there is no global -2"),
    (&MANDRILL_2026, "dlload 0; puti; jump halt", 0, "there is no frame"),
    (
        &MANDRILL_2026,
        "dstore 2; jal f; jump halt; f: geti; dlwrite 1; ret",
        4,
        "local 1 is outside",
    ),
    (
        &MANDRILL_2026,
        "dstore 4; jal f; jump halt; f: dlwrite 0; ret",
        1,
        "the function takes 1 argument",
    ),
    (&MANDRILL_2026, "dload 0; dstore 7; dawrite; jump halt", 2, "the address 7 is below the heap"),
    (&MANDRILL_2026, "dstore 10; malloc; jump halt", 1, "the size 10 is not"),
    (&MANDRILL_2026, "geti; daload; dstore 0; eval lt; jump halt", 3, "`daload` never gives"),
    (
        &MANDRILL_2026,
        "geti; dstore a; dstore b; eval branch; a: nop; b: jump halt",
        3,
        "the condition seems",
    ),
    (
        &MANDRILL_2026,
        "dstore 0; jal f; jump halt; f: dstore a; dstore b; geti; eval branch; a: ret; b: geti; ret",
        7,
        "this `ret` leaves 0 values",
    ),
    (&MANDRILL_2026, "again: geti; jump again", 0, "uneven stack heights"),
    (&CILLY, "Jmp 9", 0, "the target 9 is beyond the end"),
    (&CILLY, "Call f 0; PrintNewline; f: Ret", 1, "control runs on into the next function"),
    (&CILLY, "again: GetInt; Jmp again", 0, "uneven stack heights"),
    (
        &CILLY,
        "LoadTrue; Call f 1; Jmp end; f: LoadVar 0 1; Ret; end:",
        3,
        "slot 1 at depth 0 is read before",
    ),
    (&CILLY, "Call f 0; Pop; Jmp end; f: Ret; end:", 1, "this takes 1 value"),
    (
        &CILLY,
        "Call f 0; Jmp end; f: GetInt; JmpTrue x; Ret; x: LoadTrue; Ret; end:",
        6,
        "this `Ret` leaves 1 value",
    ),
    (
        &CILLY,
        "Call f 0; Jmp end; f: EnterScope 0; LeaveScope; Ret; end:",
        4,
        "after a `LeaveScope`",
    ),
    (&CILLY, "LoadGlobal 0", 0, "global 0 is read, but never stored to"),
    (&STVC, "x = ASSIGN y", 0, "`y` is read"),
    (&STVC, "x = ASSIGN .1; .1 = ASSIGN 1", 0, "`.1` is read"),
    (&STVC, "function f; return .1; end; .1 = ASSIGN 1", 0, "`.1` is read"),
    (&STVC, "function f n; if n 1; return n; end", 2, "this path has no `return`"),
    (&STVC, "function f n; end; call .1 f", 0, "`f` takes 1 argument, not 0"),
    (&STVC, "function f; end; new .1 f", 0, "`f` is a function"),
    (&STVC, "class C; end; call .1 C", 0, "`C` is a class"),
    (&STVC, "pushscope; popscope; popscope", 2, "there is no scope to pop"),
    (&STVC, "sfn \"prnt\" 1", 0, "there is no port `prnt`"),
];

/// Odd but right.
static SOUND: &[(&Vm, &str)] = &[
    (
        &NAVM,
        "fn f locals 1; scan.i; br.false on; loca 0; push 1; store.64; on: loca 0; load.64; pop",
    ),
    (&NAVM, "fn f; push 3; call g; pop; fn g returns 1; arga 0; load.64; print.i; ret"),
    (&NAVM, "fn f; fn forever; again: push 1; br.true again"),
    (&NAVM, "fn f; scan.i; br.true bad; push 1; bad: push 1; push 2; panic"),
    (
        &MANDRILL,
        "dstore 16; jump f; dstore 7; dstore halt; jump f; f: dwrite 0; dstore 1; dload 0; dstore 1; eval branch",
    ),
    (
        &CILLY,
        "Call main 0; main: EnterScope 0; LoadTrue; StoreVar 0 2; LoadVar 0 1; Pop; LeaveScope",
    ),
    (&MANDRILL_2026, "geti; dstore 4; jal f; puti; jump halt; f: dlwrite 0; dlload 0; ret"),
    (&MANDRILL_2026, "geti; daload; dwrite 0; dload 0; dstore 0; eval lt; puti; jump halt"),
    (&STVC, "function f; return g; end; g = ASSIGN 1"),
    (&STVC, "function f f; call .1 f; end"),
    (&STVC, "function f n; if n 1; return n; throw n; end"),
    (&STVC, "n = ASSIGN 1; if n 1; n = ASSIGN .1; .1 = ASSIGN 0; goto -3"),
    (&STVC, "try 1; x = ASSIGN y"),
];

fn warnings(vm: &Vm, text: &str) -> Vec<(u32, String)> {
    let bytes = assemble(vm, &text.replace(';', "\n"));
    let warnings = (vm.load)(&bytes, &Config::default()).unwrap().check();
    warnings.into_iter().map(|warning| (warning.address.index, warning.message)).collect()
}

#[test]
fn each_common_mistake_gets_one_warning() {
    for &(vm, text, index, start) in MISTAKES {
        let found = warnings(vm, text);
        assert!(
            matches!(&found[..], [(at, message)] if *at == index && message.starts_with(start)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn sound_code_gets_none() {
    for (vm, text) in SOUND {
        assert_eq!(warnings(vm, text), [], "{text}");
    }
}

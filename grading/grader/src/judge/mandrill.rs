//! The Mandrill course's two ways of handing in: scripts that set `$CCHK` in 2025, and Java classes
//! of fixed names in 2026.

use toolkit_suites::shell::Script;

use crate::assignment::Task;
use crate::folders::LIST_SEPARATOR;

/// The commands of one stage.
pub struct Calls {
    /// Unless staff give their own.
    pub build: Script,
    /// Fails, with the cause, if the build has not left what the calls need.
    pub check: Script,
    pub compile: Option<Script>,
    pub run: Option<Script>,
}

/// The stage's script is the student's code, so it is sourced in the sandbox, for each command.
pub fn by_scripts(task: Task) -> Calls {
    let stage = stage(task);
    // The handout has a shorter name for one of them.
    let short = stage.replace("interpreter", "interpret");
    let choose = format!(
        "vars={stage}vars.sh; [ -e $vars ] || [ ! -e {short}vars.sh ] || vars={short}vars.sh"
    );
    let in_bash = |text: String| Script(format!("exec bash -c '{choose}; {text}'"));
    let with_variables =
        |text: &str| Some(in_bash(format!(". ./$vars </dev/null >&2; cd bin && {text}")));

    let compiler = with_variables("exec $CCHK");
    let interpreter = with_variables(r#"cp -f "$TOOLKIT_INPUT" mandrill.in && exec $CCHK"#);
    let vm = with_variables(r#"cp -f "$TOOLKIT_BYTECODE" data.mbc && exec $VMRUN data.mbc"#);
    let (needed, compile, run) = match task {
        Task::Lexer | Task::Parser | Task::Semantics => ("CCHK", compiler, None),
        Task::Interpreter => ("CCHK", None, interpreter),
        Task::Compiler => ("CCHK VMRUN", compiler, vm),
        Task::Vm => ("VMRUN", None, vm),
    };
    let check = in_bash(format!(
        r#"fail() {{ echo "$1" >&2; exit 1; }}
        [ -f $vars ] || fail "there is no $vars"
        [ -d bin ] || fail "the build made no bin folder"
        . ./$vars
        for name in {needed}; do [ -n "${{!name}}" ] || fail "$vars does not set $name"; done"#
    ));
    Calls { build: Script("make clean && make".to_owned()), check, compile, run }
}

/// The name of a 2025 stage's git tag, which is also the start of its script's name.
pub fn stage(task: Task) -> &'static str {
    match task {
        Task::Lexer => "lexer",
        Task::Parser | Task::Semantics => "parser",
        Task::Interpreter => "interpreter",
        Task::Compiler | Task::Vm => "final",
    }
}

/// As the course's `main.sh` calls each lab. That file is in the student's hands, so it is never run.
pub fn by_classes(task: Task) -> Calls {
    let class = match task {
        Task::Lexer => "lexer.HandcraftLexer",
        Task::Parser => "parser.ParserMain",
        Task::Semantics => "semanticchecker.SemanticCheckerMain",
        Task::Compiler | Task::Interpreter | Task::Vm => "compiler.CompilerMain",
    };
    let java = format!(
        "java -cp '.{LIST_SEPARATOR}../antlr-4.13.2-complete.jar' \
         cn.edu.fzu.ccds.compilerprinciples.mandrill"
    );
    let compile = if task == Task::Compiler {
        format!(
            r#"cd build && rm -f data.asm && cp -f "$TOOLKIT_SOURCE" data.mds &&
            {java}.{class} data.mds data.asm && {{ [ ! -f data.asm ] || cp data.asm "$TOOLKIT_OUTPUT"; }}"#
        )
    } else {
        format!("cd build && exec {java}.{class}")
    };
    let file = class.replace('.', "/");
    let check = format!(
        r#"[ -f build/cn/edu/fzu/ccds/compilerprinciples/mandrill/{file}.class ] ||
        {{ echo "the build made no class {class} in build/" >&2; exit 1; }}"#
    );
    Calls {
        build: Script("make clean; make".to_owned()),
        check: Script(check),
        compile: Some(Script(compile)),
        run: None,
    }
}

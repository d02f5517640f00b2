//! The STVC VM against a model that follows the rules on names, scopes and handlers literally.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;
use toolkit_formats::stvc::{self, BinaryOp, Constant, Instruction, NameKind, Operand, Program};
use toolkit_source::Source;
use toolkit_vms::{Config, Engine, FaultKind, Limits, Outcome, STVC};

fn run(text: &str, limits: Limits) -> (Outcome, String) {
    let bytes = stvc::encode(&stvc::assemble(&Source::new("test", text)).unwrap());
    let config = Config { limits, ..Config::default() };
    let (outcome, output) = crate::run(&STVC, &bytes, &config, Engine::Auto, b"");
    (outcome, String::from_utf8(output).unwrap())
}

pub fn random_body(rng: &mut Rng, callees: &[&str]) -> String {
    // Most bodies have no scopes or no handlers, which is where the VM takes most shortcuts.
    let (has_scopes, has_handlers, length) = (rng.bool(), rng.bool(), rng.i32(4..30));
    let mut text = format!(".1 = ASSIGN 1\n{} = ASSIGN 2\n", ["a", "b", "c"][rng.usize(..3)]);
    let mut index = 0;
    while index < length {
        let [x, y, z] = [(); 3].map(|()| ["a", "b", "c", "p", ".1", ".1"][rng.usize(..6)]);
        let (ahead, back) = (rng.i32(0..length - index), rng.i32(-index - 1..0));
        let jump = if rng.u8(..8) == 0 { back } else { ahead };
        let line = match rng.u8(..22) {
            0..=3 => format!("{x} = ASSIGN {}", rng.u8(..3)),
            4 => format!("{x} = ASSIGN {y}"),
            5 => format!("{x} = BINARY {y} add {z}"),
            6 if ahead > 0 => format!("{x} = BINARY {y} less {z}\nif {x} {}", ahead - 1),
            7 => format!("if {x} {jump}"),
            8 => format!("def {x}"),
            9 => format!("def {x}\n{x} = ASSIGN {}", rng.u8(3..9)),
            10 | 11 if !callees.is_empty() => {
                format!("call {x} {} {y}", callees[rng.usize(..callees.len())])
            }
            12 | 13 if has_scopes => "pushscope".to_owned(),
            14 if has_scopes => "popscope".to_owned(),
            15 if has_handlers && ahead > 0 => format!("try {ahead}"),
            16 | 17 if has_handlers => format!("pushcatch {jump}"),
            18 if has_handlers => ["popcatch", "throw 0"][rng.usize(..2)].to_owned(),
            19 if rng.u8(..3) == 0 => format!("return {x}"),
            _ => format!("sfn \"printNum\" {x}"),
        };
        index += line.lines().count() as i32;
        writeln!(text, "{line}").unwrap();
    }
    text
}

/// Why the model leaves a body early.
enum Leave {
    Raise,
    OutOfSteps,
}

/// Ints and null are all the values that it knows.
type Scope = HashMap<Operand, Option<i32>>;

struct Model<'a> {
    program: &'a Program,
    globals: Scope,
    output: String,
    budget: u64,
}

#[derive(Default)]
struct Activation {
    /// Each with the step that made it. In the entry code, the globals lie below these.
    scopes: Vec<(u64, Scope)>,
    bottom: usize,
    temporaries: Scope,
    /// The step that made it, its target, and for `try` what it guards.
    handlers: Vec<(u64, usize, Option<Range<usize>>)>,
    next: usize,
}

impl Model<'_> {
    fn scope<'a>(
        &'a mut self,
        frame: &'a mut Activation,
        name: Operand,
        must_be_new: bool,
    ) -> &'a mut Scope {
        if self.program.constants.name_kind(name) == Some(NameKind::Temporary) {
            return &mut frame.temporaries;
        }
        match frame.scopes.iter().rposition(|(_, scope)| must_be_new || scope.contains_key(&name)) {
            Some(index) => &mut frame.scopes[index].1,
            None if self.globals.contains_key(&name) => &mut self.globals,
            None => frame.scopes.last_mut().map_or(&mut self.globals, |(_, scope)| scope),
        }
    }

    fn read(&mut self, frame: &mut Activation, operand: Operand) -> Result<Option<i32>, Leave> {
        match self.program.constants[operand] {
            Constant::Int(number) => Ok(Some(number)),
            _ => self.scope(frame, operand, false).get(&operand).copied().ok_or(Leave::Raise),
        }
    }

    fn run(&mut self, code: &[Instruction], mut frame: Activation) -> Result<Option<i32>, Leave> {
        loop {
            let is_entry_end = frame.bottom == 0 && frame.next == code.len();
            self.budget =
                self.budget.checked_sub((!is_entry_end).into()).ok_or(Leave::OutOfSteps)?;
            let Some(instruction) = code.get(frame.next) else { return Ok(None) };
            frame
                .handlers
                .retain(|(.., range)| range.as_ref().is_none_or(|it| it.contains(&frame.next)));
            match self.step(instruction, &mut frame) {
                Ok(Some(result)) => return Ok(result),
                Ok(None) => {}
                Err(Leave::OutOfSteps) => return Err(Leave::OutOfSteps),
                Err(Leave::Raise) => {
                    let (made, target, _) = frame.handlers.pop().ok_or(Leave::Raise)?;
                    frame.scopes.retain(|&(pushed, _)| pushed > made);
                    frame.next = target;
                }
            }
        }
    }

    /// Gives the result if it returns.
    fn step(
        &mut self,
        instruction: &Instruction,
        frame: &mut Activation,
    ) -> Result<Option<Option<i32>>, Leave> {
        let target = instruction.target(frame.next).unwrap_or(0) as usize;
        frame.next += 1;
        let mut result = None;
        match *instruction {
            Instruction::Assign { value, .. } => result = self.read(frame, value)?,
            Instruction::Binary { op, left, right, .. } => {
                let (a, b) =
                    self.read(frame, left)?.zip(self.read(frame, right)?).ok_or(Leave::Raise)?;
                result = Some(if op == BinaryOp::Add { a.wrapping_add(b) } else { (a < b).into() });
            }
            Instruction::Call { function, ref arguments, .. } => {
                let callee =
                    self.program.declarations.iter().find(|it| it.name == function).unwrap();
                let scope = [(callee.kind.variables()[0], self.read(frame, arguments[0])?)].into();
                result = self.run(
                    &callee.code,
                    Activation {
                        scopes: vec![(u64::MAX, scope)],
                        bottom: 1,
                        ..Activation::default()
                    },
                )?;
            }
            Instruction::If { condition, .. } if self.read(frame, condition)?.unwrap_or(0) != 0 => {
                frame.next = target
            }
            Instruction::If { .. } => {}
            Instruction::Def { name } => _ = self.scope(frame, name, true).insert(name, None),
            Instruction::PushScope => frame.scopes.push((self.budget, Scope::new())),
            Instruction::PopScope if frame.scopes.len() > frame.bottom => _ = frame.scopes.pop(),
            Instruction::Try { .. } => {
                frame.handlers.push((self.budget, target, Some(frame.next..target)))
            }
            Instruction::PushCatch { .. } => frame.handlers.push((self.budget, target, None)),
            Instruction::PopCatch => {
                _ = frame.handlers.remove(
                    frame.handlers.iter().rposition(|it| it.2.is_none()).ok_or(Leave::Raise)?,
                );
            }
            Instruction::Return { value } => return self.read(frame, value).map(Some),
            Instruction::Sfn { argument, .. } => {
                let number = self.read(frame, argument)?.ok_or(Leave::Raise)?;
                self.output += &number.to_string();
            }
            _ => return Err(Leave::Raise),
        }
        if let Some(to) = instruction.destination() {
            self.scope(frame, to, false).insert(to, result);
        }
        Ok(None)
    }
}

#[test]
fn random_programs_do_what_the_model_does_under_any_budget() {
    let (rng, mut printed) = (&mut Rng::with_seed(7), 0);
    for _ in 0..10_000 {
        let [f, g, entry] = [&[][..], &["f"], &["f", "g"]].map(|callees| random_body(rng, callees));
        let mut globals = String::new();
        for name in ["a", "b", "c", "p"] {
            if rng.u8(..4) > 0 {
                globals += &format!("{name} = ASSIGN 9\n");
            }
        }
        let text = format!("function f p\n{f}end\nfunction g p\n{g}end\n{globals}{entry}");
        let (program, steps) =
            (stvc::assemble(&Source::new("test", &text)).unwrap(), rng.u64(..300));
        let mut model = Model {
            program: &program,
            globals: Scope::new(),
            output: String::new(),
            budget: steps,
        };
        let expected = match model.run(&program.entry, Activation::default()) {
            Ok(_) => Ok(0),
            Err(Leave::Raise) => Err(FaultKind::UncaughtException),
            Err(Leave::OutOfSteps) => Err(FaultKind::StepLimit),
        };
        let (outcome, output) = run(&text, Limits { steps, ..Limits::default() });
        printed += output.len();
        let found = (outcome.result.map_err(|fault| fault.kind), outcome.steps, output);
        assert_eq!(
            found,
            (expected, steps - model.budget, model.output),
            "{steps} steps of\n{text}"
        );
    }
    assert!(printed > 20_000, "{printed}");
}

#[test]
fn cycles_are_reclaimed_and_what_is_in_use_is_not() {
    let text = r#"
        function #1: self text
            self.me = self
            self.text = text
        end
        class Node: me text *__init__
            __init__ = ASSIGN #1
            array junk 100
        end
        kept = BINARY "ke" add "pt"
        pushscope
        def kept
        n = ASSIGN 50000
        .1 = ASSIGN n
        sfn "str" .1
        new node Node .1
        n = BINARY n sub 1
        if n => -5
        member .1 node text
        sfn "print" .1
        popscope
        sfn "print" kept"#;
    let (outcome, output) = run(text, Limits { memory_bytes: 64 << 10, ..Limits::default() });
    assert_eq!((outcome.result, &*output), (Ok(0), "1kept"));
}

#[test]
fn each_way_to_grow_meets_a_limit() {
    let rows = [
        ("list a\nlist a a\ngoto -2", FaultKind::MemoryLimit),
        ("array a 2147483647", FaultKind::MemoryLimit),
        ("s = ASSIGN \"x\"\ns = BINARY s add s\ngoto -2", FaultKind::MemoryLimit),
        ("list a\nlist a a a\n.1 = ASSIGN a\nsfn \"str\" .1\ngoto -4", FaultKind::MemoryLimit),
        ("pushscope\ngoto -2", FaultKind::MemoryLimit),
        ("pushcatch 0\ngoto -2", FaultKind::MemoryLimit),
        ("function f\ncall .1 f\nend\ntry 1\ncall .1 f", FaultKind::StackLimit),
        ("class C\nnew .1 C\nend\nnew .1 C", FaultKind::MemoryLimit),
    ];
    for (text, kind) in rows {
        let (outcome, _) = run(text, Limits { memory_bytes: 1 << 20, ..Limits::default() });
        assert_eq!(outcome.result.map_err(|fault| fault.kind), Err(kind), "{text}");
    }
}

#[test]
fn a_thrown_sequence_gives_its_ints_to_the_fault() {
    let (outcome, _) = run("list .1 \"index\" 7 3\nthrow .1", Limits::default());
    assert_eq!(outcome.result.unwrap_err().operands, [7, 3]);
}

//! Lists of statements, and the statements that have no body.

use super::builder::Builder;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, Head, Kind, Scalar, Statement, VariableId};

const MOST_DEPTH: u32 = 3;

#[derive(Clone, Copy)]
enum Form {
    Print,
    PrintByte,
    PrintText,
    Assign,
    WholeArrays,
    ArrayLibrary,
    Declare,
    Global,
    Call,
    Discard,
    If,
    While,
    Block,
    Jump,
    Function,
    Plain(Kind),
}

impl Builder<'_> {
    /// Adds up to `most` statements to a list, and then prints what it has declared.
    pub fn fill(&mut self, list: &mut Vec<Statement>, most: u32) {
        let may_declare =
            self.has(Variables) && (self.context.depth == 0 || self.has(InnerDeclarations));
        if may_declare
            && (list.iter().all(|it| it.declared().is_some()) || self.has(LateDeclarations))
        {
            for _ in 0..self.dice.between(0, if self.context.depth == 0 { 3 } else { 1 }) {
                self.declare(list);
            }
        }
        let most = if self.statements_left == 0 { 1 } else { most };
        for _ in 0..self.dice.between(most.div_ceil(2), most) {
            self.statement(list, may_declare);
        }
        if self.scopes.len() > 1 {
            self.print_scope(self.scopes.len() - 1, list);
        }
    }

    /// What is never printed could be wrong unseen.
    pub fn print_scope(&mut self, scope: usize, list: &mut Vec<Statement>) {
        let visible = self.visible(|_| true);
        for id in self.scopes[scope].clone() {
            if !visible.contains(&id) || self.reserved.contains(&id) {
                continue;
            }
            for _ in 0..=self.program[id].lengths.len() {
                if self.dice.percent(80) {
                    let value = self.element(id);
                    self.print(value, list);
                }
            }
        }
    }

    pub fn statement(&mut self, list: &mut Vec<Statement>, may_declare: bool) {
        self.statements_left = self.statements_left.saturating_sub(1);
        self.context.cost += self.context.repeats();
        let when = |holds: bool, weight: u32| if holds { weight } else { 0 };
        let may_nest = self.context.depth < MOST_DEPTH && self.statements_left > 0;
        let has_counter = self.context.loops.len() < self.context.counters.len();
        let is_in_function = self.context.function.is_some();
        let is_free = self.has(LateDeclarations) || !is_in_function;
        let options = [
            (12, Form::Print),
            (self.weight(ByteOutput, 2), Form::PrintByte),
            (self.weight(Strings, 2), Form::PrintText),
            (self.weight(Assignment, 10), Form::Assign),
            (self.weight(WholeArrays, 4), Form::WholeArrays),
            (self.weight(ArrayLibrary, 3), Form::ArrayLibrary),
            (when(may_declare && is_free, 4), Form::Declare),
            (
                when(is_in_function && self.context.depth > 0, self.weight(GlobalStatements, 4)),
                Form::Global,
            ),
            (4, Form::Call),
            (self.weight(Discards, 1), Form::Discard),
            (when(may_nest, self.weight(If, 9)), Form::If),
            (when(may_nest && has_counter, self.weight(While, 5)), Form::While),
            (when(may_nest, self.weight(Blocks, 3)), Form::Block),
            (when(may_nest, if self.context.loops.is_empty() { 2 } else { 9 }), Form::Jump),
            (when(may_nest, self.weight(NestedFunctions, 2)), Form::Function),
            (self.weight(EmptyStatements, 1), Form::Plain(Kind::Empty)),
            (self.weight(Timers, 1), Form::Plain(Kind::Timers)),
        ];
        match self.dice.weighted(&options).unwrap_or(Form::Print) {
            Form::Print => self.print_anything(list),
            Form::PrintByte => list.push(self.print_byte()),
            Form::PrintText => list.push(self.print_text()),
            Form::Assign => list.extend(self.assignment()),
            Form::WholeArrays => list.extend(self.whole_array_assignment()),
            Form::ArrayLibrary => list.extend(self.array_library_call()),
            Form::Declare => self.declare(list),
            Form::Global => list.extend(self.global_statement()),
            Form::Call => {
                if let Some(call) = self.call(None, 2) {
                    self.use_result(call, list);
                }
            }
            Form::Discard => {
                let scalar = self.number_type();
                let value = self.number(scalar, 2);
                list.push(self.program.statement(Kind::Discard, [value]));
            }
            Form::If => list.push(self.conditional()),
            Form::While => self.counted_loop(list),
            Form::Block => {
                let body = self.body(Vec::new());
                list.push(self.program.compound(Kind::Block, [], [body]));
            }
            Form::Jump => list.extend(self.jump()),
            Form::Function => list.push(self.function()),
            Form::Plain(kind) => list.push(self.program.statement(kind, [])),
        }
    }

    pub fn print(&mut self, value: Expr, list: &mut Vec<Statement>) {
        let kind = if value.ty.is_array() { Kind::PrintText } else { Kind::Print(value.ty.scalar) };
        list.push(self.program.statement(kind, [value]));
        if self.has(LineEnds) && (self.family != Family::Cact || self.has(Characters)) {
            list.push(self.program.statement(Kind::EndLine, []));
        }
    }

    fn print_anything(&mut self, list: &mut Vec<Statement>) {
        let scalar = self.any_type();
        let value = self.full_value(scalar);
        if self.tries(SeveralValues, 25) {
            let values = [value, self.full_value(scalar), self.full_value(scalar)];
            let count = self.dice.one_of([0, 2, 2, 3]);
            list.push(self.program.statement(Kind::Print(scalar), &values[..count]));
        } else if value.ty.scalar == scalar {
            self.print(value, list);
        } else {
            list.push(self.program.statement(Kind::Print(scalar), [value]));
        }
    }

    fn print_byte(&mut self) -> Statement {
        let code = if self.tries(ByteInput, 20) {
            Expr::new(Head::ReadByte(self.printable()), Scalar::Int, [])
        } else if self.tries(Characters, 70) {
            Expr::new(Head::Literal(self.character()), Scalar::Int, [])
        } else {
            Expr::int(self.printable().into())
        };
        self.program.statement(Kind::PrintByte, [code])
    }

    fn print_text(&mut self) -> Statement {
        let text = match self.dice.pick(&self.visible(|it| it.ty().is_array())) {
            Some(array) if self.family.is_mandrill() && self.dice.percent(50) => {
                self.program.place(array, [])
            }
            _ => self.text(1),
        };
        self.program.statement(Kind::PrintText, [text])
    }

    pub fn use_result(&mut self, call: Expr, list: &mut Vec<Statement>) {
        if call.ty.scalar == Scalar::Void || self.tries(UnusedResults, 30) {
            list.push(self.program.statement(Kind::Discard, [call]));
        } else {
            self.print(call, list);
        }
    }

    fn assignment(&mut self) -> Option<Statement> {
        let may_be_parameter = self.has(AssignedParameters);
        let mut targets = self.visible(|it| {
            !it.is_constant && (may_be_parameter || !it.is_parameter || it.ty().is_array())
        });
        targets.retain(|id| !self.reserved.contains(id));
        let target = self.dice.pick(&targets)?;
        Some(self.assignment_to(target))
    }

    pub fn assignment_to(&mut self, variable: VariableId) -> Statement {
        let target = self.element(variable);
        let value = self.full_value(target.ty.scalar);
        self.program.statement(Kind::Assign, [target, value])
    }

    /// Makes a name mean the global again, which matters most where a local hides it.
    fn global_statement(&mut self) -> Option<Statement> {
        let (innermost, visible) = (self.scopes.last()?, self.visible(|_| true));
        let mut globals = self.scopes[0].clone();
        globals.retain(|&id| {
            innermost.iter().all(|&it| self.program[it].name != self.program[id].name)
        });
        let hidden = globals.iter().copied().find(|id| !visible.contains(id));
        let global = hidden.or(self.dice.pick(&globals))?;
        self.scopes.last_mut()?.push(global);
        Some(self.program.statement(Kind::Global(global), []))
    }
}

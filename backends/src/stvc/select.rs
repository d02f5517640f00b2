//! Instruction selection for three-address code: each inner node of a tree puts its value in a
//! temporary, and the root puts it straight into the statement's target.
//!
//! ```text
//! x = a * b + 1       =>      .4 = a * b
//!                             x = .4 + 1
//! ```
//!
//! Input, output and conversions go through *ports*, the machine's named system calls.

use toolkit_formats::stvc::Instruction::{self, *};
use toolkit_formats::stvc::{BinaryOp, Constants, Operand, UnaryOp};
use toolkit_ir::{
    Effects, ExprId, Function, Head, Module, Op, Statement, Type, Value, Var, Variable,
};

use crate::code::{Code, Label};
use crate::select::{Select, without_zero_test};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub constants: &'s mut Constants,
    pub globals: &'s [Operand],
    pub functions: &'s [Operand],
    pub locals: &'s [Operand],
    /// Temporaries from this number on are free. They are used like a stack.
    pub next_scratch: u32,
    pub code: Code<Instruction>,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        &mut self.code
    }

    fn statement(&mut self, statement: &Statement) {
        let target = statement.target.map(|target| self.variable(target));
        let value = self.value(statement.value, target);
        if let Some(to) = target
            && to != value
        {
            self.code.emit(Assign { to, value });
        }
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Goto { offset: 0 }, to);
    }

    /// `if` jumps only on true. The opposite of a comparison of floats is no comparison.
    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        let exprs = &self.function.exprs;
        let condition = match (exprs.as_op(condition), when) {
            (Some((Op::Not, &[opposite])), _) => return self.jump_if(opposite, !when, to),
            (_, true) => self.value(without_zero_test(exprs, condition), None),
            (Some((op, operands @ &[left, _])), _)
                if op.is_comparison() && !exprs.ty(left).is_float() =>
            {
                self.operation(op.negated().unwrap_or(op), operands, None)
            }
            _ => self.operation(Op::Not, &[condition], None),
        };
        self.code.emit_to(If { condition, offset: 0 }, to);
    }

    fn leave(&mut self, result: Option<ExprId>) {
        let value = match result {
            Some(result) => self.value(result, None),
            None => self.constants.int(0),
        };
        self.code.emit(Return { value });
    }

    fn stop(&mut self, reason: ExprId, _: bool) {
        self.value(reason, None);
    }
}

impl Selector<'_> {
    /// A variable exists only once it has been assigned, and an array once it has been made.
    pub fn create(&mut self, variable: &Variable, to: Operand) {
        let instruction = match variable.length {
            Some(length) => Array { to, length: self.constants.int(length as i32) },
            None => Assign { to, value: self.constant(variable.ty, Value::ZERO) },
        };
        self.code.emit(instruction);
    }

    fn variable(&self, var: Var) -> Operand {
        match var {
            Var::Local(local) => self.locals[local.index()],
            Var::Global(global) => self.globals[global.index()],
        }
    }

    fn constant(&mut self, ty: Type, value: Value) -> Operand {
        match ty {
            Type::F32 => self.constants.float(value.float() as f32),
            Type::F64 => self.constants.double(value.float()),
            _ => self.constants.int(value.0 as i32),
        }
    }

    /// The first free temporary, which stays free.
    fn scratch(&mut self) -> Operand {
        self.constants.temporary(self.next_scratch)
    }

    fn copy(&mut self, value: Operand) -> Operand {
        let to = self.scratch();
        self.code.emit(Assign { to, value });
        to
    }

    /// Evaluates operands in order. A global is copied if a later operand could change it.
    fn values(&mut self, operands: &[ExprId]) -> Vec<Operand> {
        let (exprs, first_free) = (&self.function.exprs, self.next_scratch);
        let last_call =
            operands.iter().rposition(|&operand| exprs.effects(operand).contains(Effects::CALLS));
        let mut values = Vec::with_capacity(operands.len());
        for (position, &operand) in operands.iter().enumerate() {
            let mut value = self.value(operand, None);
            let call_follows = last_call.is_some_and(|call| position < call);
            if call_follows && !exprs.effects(operand).is_pure() {
                value = self.copy(value);
            }
            // A temporary that holds an operand is taken until all of them are evaluated.
            if value == self.scratch() {
                self.next_scratch += 1;
            }
            values.push(value);
        }
        self.next_scratch = first_free;
        values
    }

    /// Gives the operand that holds the value, which is `wanted` if that costs nothing.
    fn value(&mut self, id: ExprId, wanted: Option<Operand>) -> Operand {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.constant(exprs.ty(id), value),
            Head::Get(var) => self.variable(var),
            Head::Op(op) => self.operation(op, exprs.operands(id), wanted),
            Head::Call(callee) => {
                let arguments = self.values(exprs.operands(id));
                let to = wanted.unwrap_or_else(|| self.scratch());
                self.code.emit(Call { to, function: self.functions[callee.index()], arguments });
                to
            }
            Head::Text(text) => {
                let text = self.constants.string(self.module.text(text));
                self.port("print", text)
            }
            Head::Fault(trap) => {
                let mut elements = vec![self.constants.string(trap.name())];
                elements.extend(self.values(exprs.operands(id)));
                let to = self.scratch();
                self.code.emit(List { to, elements });
                self.code.emit_trap(Throw { value: to }, trap);
                to
            }
        }
    }

    fn port(&mut self, name: &str, argument: Operand) -> Operand {
        let port = self.constants.string(name);
        self.code.emit(Sfn { port, argument });
        argument
    }

    /// A port with a result overwrites its argument.
    fn port_on_copy(&mut self, name: &str, value: Operand) -> Operand {
        let copy = self.copy(value);
        self.port(name, copy)
    }

    fn operation(&mut self, op: Op, operands: &[ExprId], wanted: Option<Operand>) -> Operand {
        let ty = operands.first().map(|&first| self.function.exprs.ty(first));
        let values = self.values(operands);
        let to = wanted.unwrap_or_else(|| self.scratch());
        let instruction = match (op, &values[..], binary(op)) {
            (_, &[left, right], Some(op)) => Binary { to, op, left, right },
            (Op::Neg, &[value], _) => Unary { to, op: UnaryOp::Neg, value },
            (Op::Not, &[value], _) => Unary { to, op: UnaryOp::Not, value },
            (Op::Load, &[sequence, index], _) => GetElement { to, index, sequence },
            (Op::Store, &[sequence, index, value], _) => SetElement { sequence, index, value },
            (Op::Allocate, &[to, length], _) => Array { to, length },
            // The collector frees what no variable refers to.
            (Op::Release, &[to], _) => Assign { to, value: self.constants.int(0) },
            // A product has the wider type of its operands.
            (Op::ToF64, &[left], _) => {
                Binary { to, op: BinaryOp::Mul, left, right: self.constants.double(1.0) }
            }
            (Op::ToI32, &[value], _) if ty == Some(Type::Bool) => return value,
            (Op::ToI32, &[value], _) => return self.port_on_copy("int", value),
            (Op::ToF32, &[value], _) => return self.port_on_copy("float", value),
            // Only its text shows the sign of a zero, and "-" sorts before "0".
            (Op::Negative, &[value], _) => Binary {
                to,
                op: BinaryOp::Less,
                left: self.port_on_copy("str", value),
                right: self.constants.string("0"),
            },
            (Op::WriteInt | Op::WriteFloat, &[value], _) => {
                let text = self.port_on_copy("str", value);
                return self.port("print", text);
            }
            (Op::WriteByte, &[value], _) => return self.port("putchar", value),
            (Op::Exit, &[status], _) => return self.port("exit", status),
            (Op::ReadByte, ..) => {
                let unused = self.constants.int(0);
                return self.port_on_copy("getchar", unused);
            }
            _ => {
                self.code.unsupported(op.name());
                return to;
            }
        };
        self.code.emit(instruction);
        to
    }
}

fn binary(op: Op) -> Option<BinaryOp> {
    Some(match op.wrapping() {
        Op::Add => BinaryOp::Add,
        Op::Sub => BinaryOp::Sub,
        Op::Mul => BinaryOp::Mul,
        Op::Div | Op::DivOrFault => BinaryOp::Div,
        Op::Rem => BinaryOp::Mod,
        Op::Eq => BinaryOp::Equal,
        Op::Ne => BinaryOp::NotEqual,
        Op::Lt => BinaryOp::Less,
        Op::Le => BinaryOp::LessEqual,
        Op::Gt => BinaryOp::Greater,
        Op::Ge => BinaryOp::GreaterEqual,
        Op::And => BinaryOp::And,
        Op::Or => BinaryOp::Or,
        _ => return None,
    })
}

//! What the referee keeps while a program runs.

use std::collections::HashMap;

use super::memory::{Memory, Slice};
use crate::dialect::Family;
use crate::feature::{Feature, Features};
use crate::tree::{Expr, Number, Program, StatementId, VariableId};

/// Statements and operators in one run. Even a slow interpreter is done with these at once.
const MOST_STEPS: u32 = 20_000;

/// The run has done something that no student can be blamed for.
pub struct Unfair;

pub type Fair<T> = Result<T, Unfair>;

pub fn require(holds: bool) -> Fair<()> {
    if holds { Ok(()) } else { Err(Unfair) }
}

#[derive(Clone, Copy)]
pub enum Value {
    Nothing,
    Number(Number),
    Array(Slice),
}

impl Value {
    pub fn number(self) -> Fair<Number> {
        if let Value::Number(number) = self { Ok(number) } else { Err(Unfair) }
    }

    pub fn int(self) -> Fair<i64> {
        if let Value::Number(Number::Int(value)) = self { Ok(value) } else { Err(Unfair) }
    }

    pub fn array(self) -> Fair<Slice> {
        if let Value::Array(slice) = self { Ok(slice) } else { Err(Unfair) }
    }
}

/// What a fair run did.
#[derive(Default)]
pub struct Run {
    pub input: String,
    pub output: String,
    pub status: u8,
    /// Those that only a run can show.
    pub features: Features,
    /// By the address of the node.
    first_values: HashMap<usize, Number>,
}

impl Run {
    /// What an expression of the program that ran gave the first time, if it was reached.
    pub fn first_value(&self, expr: &Expr) -> Option<Number> {
        self.first_values.get(&std::ptr::from_ref(expr).addr()).copied()
    }

    pub(super) fn observe(&mut self, expr: &Expr, value: Number) {
        self.first_values.entry(std::ptr::from_ref(expr).addr()).or_insert(value);
    }
}

/// Where each variable lies. An array of Mandrill has no place until it is assigned.
pub type Frame = HashMap<VariableId, Slice>;

pub struct Referee<'p> {
    pub program: &'p Program,
    pub family: Family,
    pub run: Run,
    pub memory: Memory,
    pub globals: Frame,
    /// One for each active call.
    pub frames: Vec<Frame>,
    /// The statement that is running.
    pub at: StatementId,
    /// The statement of the main program that has led here.
    pub outermost: StatementId,
    /// While whole arrays are computed: which of their elements.
    pub element: Option<usize>,
    pub has_read_number: bool,
    pub has_read_byte: bool,
    /// Whether the line end after the last number is still unread.
    pub has_line_end: bool,
    allowed: &'p Features,
    steps: u32,
}

impl<'p> Referee<'p> {
    pub fn new(program: &'p Program, allowed: &'p Features) -> Referee<'p> {
        Referee {
            program,
            family: program.dialect.family,
            run: Run::default(),
            memory: Memory::default(),
            globals: Frame::new(),
            frames: Vec::new(),
            at: StatementId::default(),
            outermost: StatementId::default(),
            element: None,
            has_read_number: false,
            has_read_byte: false,
            has_line_end: false,
            allowed,
            steps: 0,
        }
    }

    /// Notes that the run depends on a feature.
    pub fn need(&mut self, feature: Feature) -> Fair<()> {
        self.run.features.insert(feature);
        require(self.allowed.contains(&feature))
    }

    pub fn step(&mut self) -> Fair<()> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            self.at = self.outermost;
        }
        require(self.steps <= MOST_STEPS)
    }

    pub fn location(&self, variable: VariableId) -> Option<Slice> {
        self.frames
            .last()
            .and_then(|frame| frame.get(&variable))
            .or(self.globals.get(&variable))
            .copied()
    }

    pub fn bind(&mut self, variable: VariableId, slice: Slice) {
        let is_global = self.program[variable].is_implicit;
        match self.frames.last_mut() {
            Some(frame) if !is_global => frame.insert(variable, slice),
            _ => self.globals.insert(variable, slice),
        };
    }
}

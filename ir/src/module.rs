//! The top of the IR: a program as its globals, functions and constant texts.

use std::collections::HashMap;

use crate::function::Function;
use crate::ids::{FunctionId, GlobalId, TextId};
use crate::variable::Variable;

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The variables that every function sees, in the order of their [`GlobalId`]s.
    pub globals: Vec<Variable>,
    /// All code, in the order of its [`FunctionId`]s.
    pub functions: Vec<Function>,
    /// Runs first. It takes nothing, is never called, and ends by stopping the program.
    pub entry: FunctionId,
    /// How deep the program's language lets a recursion go, if it says.
    pub promised_depth: Option<u64>,
    texts: Vec<Vec<u8>>,
    text_ids: HashMap<Vec<u8>, TextId>,
}

impl Module {
    /// Declares a variable that lives for the whole run and starts as zero.
    pub fn add_global(&mut self, variable: Variable) -> GlobalId {
        self.globals.push(variable);
        GlobalId::new(self.globals.len() - 1)
    }

    /// Makes a function callable. Its body may be filled in later, as recursion needs.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.functions.len() - 1)
    }

    /// Looks up what a call names.
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// Looks up a function in order to change it.
    pub fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.index()]
    }

    /// Counts through the functions without borrowing the module, so a loop may change them.
    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }

    /// Every global, and every local of every function.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.globals.iter().chain(self.functions.iter().flat_map(|function| &function.locals))
    }

    /// Interns constant output: equal texts get the same id.
    pub fn add_text(&mut self, bytes: &[u8]) -> TextId {
        if let Some(&id) = self.text_ids.get(bytes) {
            return id;
        }
        let id = TextId::new(self.texts.len());
        self.texts.push(bytes.to_vec());
        self.text_ids.insert(bytes.to_vec(), id);
        id
    }

    /// The bytes that a `write` statement writes.
    pub fn text(&self, id: TextId) -> &[u8] {
        &self.texts[id.index()]
    }
}

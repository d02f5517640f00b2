use std::collections::HashMap;

use crate::{Function, Variable};

crate::index_type! {
    /// A function of a [`Module`].
    FunctionId
}

crate::index_type! {
    /// A global variable of a [`Module`].
    GlobalId
}

crate::index_type! {
    /// A piece of constant output.
    TextId
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub globals: Vec<Variable>,
    pub functions: Vec<Function>,
    /// Runs first. It takes nothing, is never called, and ends by stopping the program.
    pub entry: FunctionId,
    /// How deep the program's language lets a recursion go, if it says.
    pub promised_depth: Option<u64>,
    texts: Vec<Vec<u8>>,
    text_ids: HashMap<Vec<u8>, TextId>,
}

impl Module {
    pub fn add_global(&mut self, variable: Variable) -> GlobalId {
        self.globals.push(variable);
        GlobalId::new(self.globals.len() - 1)
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.functions.len() - 1)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.index()]
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }

    /// Equal texts get the same id.
    pub fn add_text(&mut self, bytes: &[u8]) -> TextId {
        *self.text_ids.entry(bytes.to_vec()).or_insert_with(|| {
            self.texts.push(bytes.to_vec());
            TextId::new(self.texts.len() - 1)
        })
    }

    pub fn text(&self, id: TextId) -> &[u8] {
        &self.texts[id.index()]
    }
}

//! The runtime library, and the linker that copies it into a program one routine at a time.
//!
//! The routines are IR text in the files beside this one. Being IR, they are written once for all
//! targets, and are legalised and optimised together with the program that needs them.

use std::collections::HashMap;
use std::sync::LazyLock;

use toolkit_ir::{Exprs, FunctionId, GlobalId, Head, Module, Var, text};

const SOURCE: &str = concat!(
    include_str!("rules.ir"),
    include_str!("input.ir"),
    include_str!("output.ir"),
    include_str!("heap.ir"),
    include_str!("characters.ir"),
    include_str!("wide.ir"),
    include_str!("wide_by_doubles.ir"),
    include_str!("float.ir"),
    include_str!("single.ir"),
    include_str!("decimal.ir"),
    include_str!("scan_float.ir"),
    include_str!("hex_float.ir"),
    // Every module must have an entry function.
    "entry fn @unused() { stop exit(0) }",
);

static LIBRARY: LazyLock<Module> =
    LazyLock::new(|| text::parse(SOURCE).expect("the runtime library is well formed"));

/// Copies routines into one module, each at most once, together with what they use.
#[derive(Default)]
pub struct Linker {
    by_name: HashMap<String, FunctionId>,
    /// For each global of the library that has been copied, its id in the module.
    globals: HashMap<GlobalId, GlobalId>,
}

impl Linker {
    pub fn is_used(&self) -> bool {
        !self.by_name.is_empty()
    }

    /// A routine's name gets a `_` in front, which sets it apart in a listing.
    pub fn link(&mut self, module: &mut Module, name: &str) -> FunctionId {
        if let Some(&id) = self.by_name.get(name) {
            return id;
        }
        let found = LIBRARY.functions.iter().find(|routine| routine.name == name);
        let routine = found.unwrap_or_else(|| panic!("the runtime library has no `{name}`"));
        let mut copy = routine.clone();
        copy.name.insert(0, '_');
        // The routine gets its id before its body is translated, since it may call itself.
        let id = module.add_function(copy.clone());
        self.by_name.insert(name.to_owned(), id);

        copy.exprs = Exprs::default();
        copy.map_roots(|exprs, root, _| {
            exprs.import(&routine.exprs, root, &mut |exprs, head, ty, operands| {
                let head = match head {
                    Head::Get(var) => Head::Get(self.variable(module, var)),
                    Head::Call(callee) => {
                        Head::Call(self.link(module, &LIBRARY.function(callee).name))
                    }
                    Head::Text(text) => Head::Text(module.add_text(LIBRARY.text(text))),
                    other => other,
                };
                exprs.add(head, ty, operands)
            })
        });
        for statement in copy.statements_mut() {
            statement.target = statement.target.map(|var| self.variable(module, var));
        }
        *module.function_mut(id) = copy;
        id
    }

    /// The module's copy of the library's global with this name.
    pub fn link_global(&mut self, module: &mut Module, name: &str) -> GlobalId {
        let found = LIBRARY.globals.iter().position(|global| global.name == name);
        let position = found.unwrap_or_else(|| panic!("the runtime library has no `{name}`"));
        self.global(module, GlobalId::new(position))
    }

    fn variable(&mut self, module: &mut Module, var: Var) -> Var {
        match var {
            Var::Global(global) => self.global(module, global).into(),
            Var::Local(_) => var,
        }
    }

    fn global(&mut self, module: &mut Module, global: GlobalId) -> GlobalId {
        *self.globals.entry(global).or_insert_with(|| {
            let mut copy = LIBRARY.globals[global.index()].clone();
            copy.name.insert(0, '_');
            module.add_global(copy)
        })
    }
}

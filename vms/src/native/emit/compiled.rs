//! Machine code, with the tables that are needed to run it and to explain where it stopped.

use cranelift_entity::SecondaryMap;
use cranelift_jit::JITModule;
use cranelift_module::FuncId;

use crate::native::code::{RoutineId, Site};
use crate::native::stack::FrameBytes;

pub(in crate::native) struct Compiled {
    pub module: JITModule,
    /// `None` for a routine that is never called.
    functions: SecondaryMap<RoutineId, Option<FuncId>>,
    /// The code names one of these by its index when it stops.
    pub sites: Vec<CompiledSite>,
    pub frames: SecondaryMap<RoutineId, FrameBytes>,
    /// The tables of the switches, which the code points into.
    pub(super) tables: Vec<Vec<u32>>,
}

pub(in crate::native) struct CompiledSite {
    pub site: Site,
    /// How many operands the code stores before it stops there.
    pub operand_count: usize,
}

impl Compiled {
    /// The functions are declared, and not yet defined.
    pub(super) fn new(
        module: JITModule,
        functions: SecondaryMap<RoutineId, Option<FuncId>>,
    ) -> Compiled {
        Compiled {
            module,
            functions,
            sites: Vec::new(),
            frames: SecondaryMap::new(),
            tables: Vec::new(),
        }
    }

    pub fn function(&self, routine: RoutineId) -> FuncId {
        self.functions[routine].expect("every routine that is called is declared")
    }
}

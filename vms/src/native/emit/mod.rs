//! From lifted code to machine code, through Cranelift.
//!
//! Each routine takes its room and its fuel (the steps left) before its parameters, and returns its
//! fuel before its results. Negative fuel means that the run is over: each caller then adds its own
//! site to the call stack and returns in turn, so nothing ever jumps across frames.

mod control;
mod operations;
mod values;

use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::code::{Routine, Site, Unit};
use super::flow::callees_first;

/// Where generated code finds the run that it belongs to. The addresses are compiled in.
pub(super) struct Links {
    pub context: usize,
    /// `fn(context, opcode, a, b, fuel) -> result`, which may set the byte at `has_failed`.
    pub serve: usize,
    pub has_failed: usize,
    /// `fn(context, site, fuel)`, with the operands in the array at `operands`.
    pub stop: usize,
    pub operands: usize,
    /// The address and size in bytes of each region.
    pub regions: [(usize, usize); 3],
}

pub(super) struct Compiled {
    pub module: JITModule,
    /// `extern "C" fn(room, fuel) -> fuel`.
    pub entry: FuncId,
    /// The sites by number, each with its count of operands.
    pub sites: Vec<(Site, usize)>,
    /// The bytes of host stack that a call of each routine takes.
    pub frame_bytes: Vec<u64>,
    /// The tables of the switches, which the code points into.
    tables: Vec<Vec<u32>>,
}

/// `None` if Cranelift does not support this host.
pub(super) fn compile(unit: &Unit, links: &Links) -> Option<Compiled> {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
    flags.set("enable_multi_ret_implicit_sret", "true").ok()?;
    flags.set("unwind_info", "false").ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    (isa.pointer_type() == types::I64).then_some(())?;
    let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));

    let (word, host_convention) =
        (Type::int(unit.word_bits as u16)?, module.isa().default_call_conv());
    let signature_of = |id: usize| {
        signature(&unit.routines[id], word, if id == 0 { host_convention } else { CallConv::Tail })
    };
    let order = callees_first(&unit.routines);
    let mut functions = vec![None; unit.routines.len()];
    for &id in &order {
        functions[id] = Some(module.declare_anonymous_function(&signature_of(id)).ok()?);
    }

    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    let frame_bytes = vec![0; unit.routines.len()];
    let mut compiled = Compiled {
        module,
        entry: functions[0]?,
        sites: Vec::new(),
        frame_bytes,
        tables: Vec::new(),
    };
    for id in order {
        context.func.signature = signature_of(id);
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        control::emit_routine(builder, &unit.routines[id], unit, links, &functions, &mut compiled);
        let result = compiled.module.define_function(functions[id]?, &mut context);
        debug_assert!(result.is_ok(), "{result:?}\n{}", context.func);
        result.ok()?;
        // Beyond the frame: the return address, the frame pointer and any arguments on the stack.
        let frame = context.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset;
        compiled.frame_bytes[id] = u64::from(frame + 32 + 8 * unit.routines[id].parameters);
        compiled.module.clear_context(&mut context);
    }
    compiled.module.finalize_definitions().ok()?;
    Some(compiled)
}

fn signature(routine: &Routine, word: Type, call_conv: CallConv) -> Signature {
    let words = |count| std::iter::repeat_n(word, count as usize);
    Signature {
        params: [types::I64; 2]
            .into_iter()
            .chain(words(routine.parameters))
            .map(AbiParam::new)
            .collect(),
        returns: [types::I64]
            .into_iter()
            .chain(words(routine.results))
            .map(AbiParam::new)
            .collect(),
        call_conv,
    }
}

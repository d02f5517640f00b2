//! From lifted code to machine code, through Cranelift.
//!
//! Each routine takes its fuel (the steps that are left) before its parameters, and before that
//! the stack that is left, if that is counted. It returns its fuel before its results. Negative fuel means that the run is over:
//! each caller then adds its own site to the call stack and returns in turn, so nothing ever jumps
//! across frames.

mod compiled;
mod constants;
mod control;
mod division;
mod elements;
mod emitter;
mod links;
mod operations;
mod placement;
mod stack_checks;
mod values;
mod vectors;

use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::call_graph::callees_first;
use super::code::{Routine, RoutineId, Unit};
use super::stack::{Accounting, FrameBytes, StackWatch};
use super::verify::is_safe_to_compile;
pub(super) use compiled::Compiled;
use emitter::Emitter;
pub(super) use links::{Extent, Links};

/// All the code lies in one range, as far as a call reaches on AArch64. Pages that were asked for one
/// by one could land on either side of other threads' stacks, further apart than any call reaches.
const CODE_BYTES: usize = 128 << 20;

/// `None` if the code fails verification, or Cranelift does not support this host.
pub(super) fn compile(unit: &Unit, accounting: &Accounting, links: &Links) -> Option<Compiled> {
    if !is_safe_to_compile(unit) {
        return None;
    }
    let mut module = module_for_host()?;
    let word = Type::int(unit.word_bits as u16)?;
    let host_convention = module.isa().default_call_conv();
    let signature_of = |id| {
        // Only the entry routine is called from Rust.
        let convention = if id == RoutineId::ENTRY { host_convention } else { CallConv::Tail };
        let takes_stack = id == RoutineId::ENTRY || !accounting.is_by_pointer();
        signature(&unit.routines[id], takes_stack, word, convention)
    };

    let order = callees_first(&unit.routines);
    let mut functions = SecondaryMap::new();
    for &id in &order {
        functions[id] = Some(module.declare_anonymous_function(&signature_of(id)).ok()?);
    }
    let mut context = module.make_context();
    let mut scratch = FunctionBuilderContext::new();
    let mut compiled = Compiled::new(module, functions);
    for id in order {
        let routine = &unit.routines[id];
        context.func.signature = signature_of(id);
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let watch = StackWatch::new(id, unit, accounting);
        Emitter::new(builder, routine, word, watch, links, &mut compiled).routine(routine);
        placement::run(&mut context, compiled.module.isa())?;
        let result = compiled.module.define_function(compiled.function(id), &mut context);
        debug_assert!(result.is_ok(), "{result:?}\n{}", context.func);
        result.ok()?;
        // Beyond the frame: the return address, the frame pointer and any arguments on the stack.
        let frame = context.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset;
        compiled.frames[id] = FrameBytes {
            least: u64::from(frame + 16),
            most: u64::from(frame + 32 + 8 * routine.parameters),
        };
        compiled.module.clear_context(&mut context);
    }
    compiled.module.finalize_definitions().ok()?;
    Some(compiled)
}

/// `None` unless the host is a 64-bit machine that Cranelift knows.
fn module_for_host() -> Option<JITModule> {
    let mut flags = settings::builder();
    // The passes have done what Cranelift's optimiser would. It also puts each computation as late
    // as it can, and so often into a loop.
    flags.set("opt_level", "none").ok()?;
    flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
    flags.set("enable_multi_ret_implicit_sret", "true").ok()?;
    flags.set("unwind_info", "false").ok()?;
    // Windows grows a stack only when the page just below it is touched, so a large frame must touch
    // each of its pages in turn.
    if cfg!(windows) {
        flags.set("enable_probestack", "true").ok()?;
        flags.set("probestack_strategy", "inline").ok()?;
    }
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    if isa.pointer_type() != types::I64 {
        return None;
    }
    let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
    builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(CODE_BYTES).ok()?));
    Some(JITModule::new(builder))
}

/// `fn(stack_left, fuel, parameters...) -> (fuel, results...)`.
fn signature(routine: &Routine, takes_stack: bool, word: Type, call_conv: CallConv) -> Signature {
    let words = |count| std::iter::repeat_n(AbiParam::new(word), count as usize);
    let counter = AbiParam::new(types::I64);
    let mut signature = Signature {
        params: vec![counter; 1 + usize::from(takes_stack)],
        returns: vec![counter],
        call_conv,
    };
    signature.params.extend(words(routine.parameters));
    signature.returns.extend(words(routine.results));
    signature
}

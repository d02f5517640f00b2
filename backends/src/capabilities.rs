//! What a machine can do by itself. The legaliser makes up for the rest.

use toolkit_ir::{Op, OpClass, opt};

use crate::costs;

/// Something that a machine may have, and that is more than one operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// Arithmetic that wraps at 32 bits.
    I32,
    /// Arithmetic that wraps at 64 bits.
    I64,
    /// Variables, arguments and results of 64 bits.
    I64Variables,
    /// Floats of single precision.
    F32,
    /// Instructions that take two 32-bit integers as floats of single precision.
    EncodedF32,
    /// Floats of double precision.
    F64,
    /// With NaN, `==`, `<=` and `>=` are false.
    IeeeComparison,
    /// Dividing a float by zero is no error.
    IeeeDivision,
    /// Functions, with new locals for each call.
    Calls,
    /// Jumps to an address that is known only at run time.
    ComputedJumps,
    /// Arrays that can be made at any time and passed around.
    ArrayReferences,
    /// Memory that takes a computed address.
    IndexedMemory,
    /// In a memory of bytes, an element of 32 bits takes four of them and not a whole slot.
    PackedArrays,
    /// Values of type `ref`, and `new_array`, `load_heap` and `store_heap`.
    Heap,
}

/// Each feature with its key in a profile.
const FEATURES: [(Feature, &str); 14] = [
    (Feature::I32, "i32"),
    (Feature::I64, "i64"),
    (Feature::I64Variables, "i64_variables"),
    (Feature::F32, "f32"),
    (Feature::EncodedF32, "encoded_f32"),
    (Feature::F64, "f64"),
    (Feature::IeeeComparison, "ieee_comparison"),
    (Feature::IeeeDivision, "ieee_division"),
    (Feature::Calls, "calls"),
    (Feature::ComputedJumps, "computed_jumps"),
    (Feature::ArrayReferences, "array_references"),
    (Feature::IndexedMemory, "indexed_memory"),
    (Feature::PackedArrays, "packed_arrays"),
    (Feature::Heap, "heap"),
];

/// A feature, or an operation that the machine has with exactly the IR's rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Capability {
    /// Without it, a whole legalising pass runs.
    Feature(Feature),
    /// Without it, a library routine stands in.
    Op(Op),
}

impl Capability {
    fn bit(self) -> u128 {
        const { assert!(FEATURES.len() + Op::ALL.len() <= 128) };
        match self {
            Capability::Feature(feature) => 1 << feature as usize,
            Capability::Op(op) => 1 << (FEATURES.len() + op as usize),
        }
    }

    /// Each with its key in a profile. The operations that every machine has are left out.
    pub fn all() -> impl Iterator<Item = (&'static str, Capability)> {
        let features = FEATURES.into_iter().map(|(feature, name)| (name, feature.into()));
        let operations = Op::ALL.iter().copied().filter(|&op| is_optional(op));
        features.chain(operations.map(|op| (op.name(), op.into())))
    }
}

/// Whether some machines have the operation and others do not.
fn is_optional(op: Op) -> bool {
    match op.class() {
        OpClass::Quotient | OpClass::FloatTest | OpClass::Input | OpClass::Exit => true,
        OpClass::Output => op != Op::WriteInt,
        _ => matches!(op, Op::Rem | Op::Mask | Op::Bits | Op::CheckIndex | Op::Allocate),
    }
}

impl From<Feature> for Capability {
    fn from(feature: Feature) -> Capability {
        Capability::Feature(feature)
    }
}

impl From<Op> for Capability {
    fn from(op: Op) -> Capability {
        Capability::Op(op)
    }
}

/// All that the shared passes know of a target, as its profile describes it.
#[derive(Clone, Debug, Default)]
pub struct Capabilities {
    /// One bit for each capability, since the passes ask at every node.
    pub present: u128,
    /// The most cells that all arrays may take together.
    pub array_cells: u64,
    /// Elements of each type that are set aside for the local arrays of recursive functions.
    /// On a machine without indexed memory, the heap gets as many.
    pub array_stack: u64,
    /// The operand stack's size, if it is small enough to limit a recursion.
    pub stack_slots: Option<u64>,
    /// What messages call the target.
    pub profile: String,
    /// The profile that closes this one's gaps, which messages recommend.
    pub extended_profile: Option<String>,
}

impl Capabilities {
    /// Whether the backend can be left to select instructions for a feature or an operation.
    pub fn has(&self, capability: impl Into<Capability>) -> bool {
        self.present & capability.into().bit() != 0
    }

    /// Whether the stack is wider than the variables, and neither a call nor a load disturbs it.
    pub(crate) fn keeps_i64_on_stack(&self) -> bool {
        let needed = [Feature::I64, Feature::Calls, Feature::IndexedMemory];
        needed.into_iter().all(|feature| self.has(feature)) && !self.has(Feature::I64Variables)
    }

    /// What the optimiser should know of the machine.
    pub fn optimiser_options(&self, level: opt::Level) -> opt::Options {
        let has_i64_variables = self.has(Feature::I64Variables);
        // No routine masks a number that is held in halves.
        let has_mask = self.has(Op::Mask) && self.has(Feature::I64) && has_i64_variables;
        let target = opt::TargetCosts {
            variable_access: costs::VARIABLE_ACCESS,
            has_i64_variables,
            keeps_i64_on_stack: self.keeps_i64_on_stack(),
            has_mask,
            stack: costs::STACK_MODEL,
        };
        opt::Options { level, target }
    }

    /// Grants or withdraws one capability, as a key in a profile does.
    pub fn set(&mut self, capability: impl Into<Capability>, is_present: bool) {
        let bit = capability.into().bit();
        self.present = if is_present { self.present | bit } else { self.present & !bit };
    }
}

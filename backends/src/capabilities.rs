//! What a machine can do by itself.

use toolkit_ir::{Op, opt};

use crate::costs;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// Arithmetic that wraps at 32 bits.
    I32,
    /// Arithmetic that wraps at 64 bits.
    I64,
    /// Variables, arguments and results of 64 bits.
    I64Variables,
    F32,
    F64,
    /// With NaN, `==`, `<=` and `>=` are false.
    IeeeComparison,
    /// Dividing a float by zero is no error.
    IeeeDivision,
    Calls,
    ComputedJumps,
    /// Arrays that can be made at any time and passed around.
    ArrayReferences,
    /// Memory that takes a computed address.
    IndexedMemory,
}

const FEATURES: [(Feature, &str); 11] = [
    (Feature::I32, "i32"),
    (Feature::I64, "i64"),
    (Feature::I64Variables, "i64_variables"),
    (Feature::F32, "f32"),
    (Feature::F64, "f64"),
    (Feature::IeeeComparison, "ieee_comparison"),
    (Feature::IeeeDivision, "ieee_division"),
    (Feature::Calls, "calls"),
    (Feature::ComputedJumps, "computed_jumps"),
    (Feature::ArrayReferences, "array_references"),
    (Feature::IndexedMemory, "indexed_memory"),
];

/// A feature, or an operation that the machine has with exactly the IR's rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Capability {
    Feature(Feature),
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
        let varies = |op: &&Op| {
            op.is_quotient()
                || matches!(
                    op,
                    Op::Rem
                        | Op::Mask
                        | Op::Differs
                        | Op::AnyBit
                        | Op::Negative
                        | Op::Bits
                        | Op::CheckIndex
                )
                || op.is_external() && **op != Op::WriteInt
        };
        let features = FEATURES.into_iter().map(|(feature, name)| (name, feature.into()));
        features.chain(Op::ALL.iter().filter(varies).map(|&op| (op.name(), op.into())))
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

#[derive(Clone, Debug, Default)]
pub struct Capabilities {
    /// One bit for each capability, since the passes ask at every node.
    pub present: u128,
    /// The most cells that all arrays may take together.
    pub array_cells: u64,
    /// Elements of each type that are set aside for the local arrays of recursive functions.
    pub array_stack: u64,
    /// The operand stack's size, if it is small enough to limit a recursion.
    pub stack_slots: Option<u64>,
    /// The profile's own name, and that of the profile that closes its gaps, for messages.
    pub profile: String,
    pub extended_profile: Option<String>,
}

impl Capabilities {
    pub fn has(&self, capability: impl Into<Capability>) -> bool {
        self.present & capability.into().bit() != 0
    }

    /// What the optimiser should know of the machine.
    pub fn optimiser_options(&self, level: opt::Level) -> opt::Options {
        let has_i64_variables = self.has(Feature::I64Variables);
        // No routine masks a number that is held in halves.
        let has_mask = self.has(Op::Mask) && self.has(Feature::I64) && has_i64_variables;
        let target = opt::TargetCosts {
            variable_access: costs::VARIABLE_ACCESS,
            has_i64_variables,
            has_mask,
            stack: costs::STACK_MODEL,
        };
        opt::Options { level, target }
    }

    pub fn set(&mut self, capability: impl Into<Capability>, is_present: bool) {
        let bit = capability.into().bit();
        self.present = if is_present { self.present | bit } else { self.present & !bit };
    }
}

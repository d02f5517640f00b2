//! An instruction set written once: the table from which the enum, the codec and the text follow.

/// What an operand means, which fixes its range and how assembly text may spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    /// Any 64 bits.
    Word,
    /// A signed 32-bit constant.
    Constant,
    /// A signed 64-bit constant.
    WideConstant,
    /// A count, slot or code of 32 bits.
    Number,
    /// A count or slot of 64 bits.
    WideNumber,
    /// A branch distance, in instructions from the next one.
    Offset,
    /// A code address in bytes.
    Address,
    /// A code address in instructions.
    Target,
    /// The index of a function in the file.
    Function,
    /// The index of a global in the file.
    Global,
}

/// The Rust type of each [`OperandKind`], under the same name.
pub(crate) mod operand {
    pub type Word = u64;
    pub type Constant = i32;
    pub type WideConstant = i64;
    pub type Number = u32;
    pub type WideNumber = u64;
    pub type Offset = i32;
    pub type Address = u32;
    pub type Target = u64;
    pub type Function = u32;
    pub type Global = u32;
}

impl OperandKind {
    /// Its width in a binary file.
    pub fn bytes(self) -> usize {
        match self {
            OperandKind::Word | OperandKind::Target => 8,
            OperandKind::WideConstant | OperandKind::WideNumber => 8,
            _ => 4,
        }
    }

    /// Whether text may spell it as a negative number.
    pub fn is_signed(self) -> bool {
        matches!(
            self,
            OperandKind::Word
                | OperandKind::Constant
                | OperandKind::WideConstant
                | OperandKind::Offset
        )
    }
}

/// One row of an instruction table.
#[derive(Debug, PartialEq, Eq)]
pub struct Spec {
    /// The number that stands for it in a file, which the course fixes.
    pub opcode: u32,
    /// The word that stands for it in assembly text.
    pub mnemonic: &'static str,
    /// What follows the opcode in a file, in order.
    pub operands: &'static [OperandKind],
    /// How many values it takes from the operand stack, apart from any that an operand decides.
    pub pops: u8,
    /// How many it then leaves there, with the same exception.
    pub pushes: u8,
    /// Whether only the extended profile runs it.
    pub extended: bool,
}

/// The operands of an instruction as plain bits: signed ones extended, absent ones 0.
pub(crate) type Operands = [u64; 2];

/// Ties a stack machine's `Instruction` to its table, so that codecs, assemblers and analyses can
/// be written once for all of them.
pub trait InstructionSet: Copy + 'static {
    /// The whole table.
    const SPECS: &'static [Spec];

    /// This instruction's row.
    fn spec(self) -> &'static Spec;

    /// Its operands as plain bits: signed ones extended, absent ones 0.
    fn operands(self) -> Operands;

    /// `None` for an opcode that is not in the table.
    fn spec_of(opcode: u32) -> Option<&'static Spec>;

    /// The inverse of `spec` and `operands`. It cuts each operand to its width, and gives `None`
    /// for an unknown opcode.
    fn build(opcode: u32, operands: Operands) -> Option<Self>;
}

/// Defines `Instruction` from rows of `opcode "mnemonic" Variant(name: Kind) [pops -> pushes];`,
/// where a row that ends in `extended` is not part of the course's VM.
macro_rules! instruction_table {
    (@extended) => { false };
    (@extended extended) => { true };
    ($(
        $(#[$doc:meta])*
        $opcode:literal $mnemonic:literal $variant:ident $(($($name:ident: $kind:ident),+))?
        [$pops:literal -> $pushes:literal] $($flag:ident)?;
    )+) => {
        /// One instruction with its operands. It displays as assembly text.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Instruction {
            $($(#[$doc])* $variant $(($($crate::table::operand::$kind),+))?,)+
        }

        enum Row {
            $($variant,)+
        }

        impl $crate::table::InstructionSet for Instruction {
            const SPECS: &'static [$crate::table::Spec] = &[$($crate::table::Spec {
                opcode: $opcode,
                mnemonic: $mnemonic,
                operands: &[$($($crate::table::OperandKind::$kind),+)?],
                pops: $pops,
                pushes: $pushes,
                extended: instruction_table!(@extended $($flag)?),
            },)+];

            #[inline]
            fn spec(self) -> &'static $crate::table::Spec {
                let row = match self {
                    $(Instruction::$variant { .. } => Row::$variant,)+
                };
                &Self::SPECS[row as usize]
            }

            #[inline]
            fn operands(self) -> $crate::table::Operands {
                match self {
                    $(Instruction::$variant $(($($name),+))? => {
                        $crate::table::padded([$($($name as u64),+)?])
                    })+
                }
            }

            #[inline]
            fn spec_of(opcode: u32) -> Option<&'static $crate::table::Spec> {
                match opcode {
                    $($opcode => Some(&Self::SPECS[Row::$variant as usize]),)+
                    _ => None,
                }
            }

            #[inline]
            fn build(opcode: u32, operands: $crate::table::Operands) -> Option<Self> {
                match opcode {
                    $($opcode => {
                        $(let [$($name),+, ..] = operands;)?
                        Some(Instruction::$variant $(($($name as _),+))?)
                    })+
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for Instruction {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&$crate::table::spell(*self, |_, _| None))
            }
        }
    };
}
pub(crate) use instruction_table;

/// Fills the absent operands with 0.
pub(crate) fn padded<const N: usize>(given: [u64; N]) -> Operands {
    std::array::from_fn(|index| given.get(index).copied().unwrap_or(0))
}

/// An instruction as text. Operands are decimal, unless `name` has a better spelling.
pub(crate) fn spell(
    instruction: impl InstructionSet,
    name: impl Fn(OperandKind, u64) -> Option<String>,
) -> String {
    let spec = instruction.spec();
    let mut text = spec.mnemonic.to_owned();
    for (&kind, bits) in spec.operands.iter().zip(instruction.operands()) {
        let decimal =
            || if kind.is_signed() { (bits as i64).to_string() } else { bits.to_string() };
        text.push(' ');
        text += &name(kind, bits).unwrap_or_else(decimal);
    }
    text
}

/// The first instruction that the course's own VM lacks, with its index.
pub(crate) fn first_extended(code: &[impl InstructionSet]) -> Option<(usize, &'static Spec)> {
    code.iter().map(|instruction| instruction.spec()).enumerate().find(|(_, spec)| spec.extended)
}

//! What each value of `--lang` has.
//!
//! A feature is *fair* if the course's own material settles what it means. What is undefined there,
//! or settled only by our choice, is at most *ours*: it tests our compiler, and never a student's.

use crate::feature::Feature::{self, *};
use crate::feature::Features;

/// The dialects of a family are written alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    C0,
    Mandrill,
    Mandrill2026,
    Cilly,
    Cact,
    SysY,
}

impl Family {
    pub fn is_like_c(self) -> bool {
        matches!(self, Family::Cact | Family::SysY)
    }

    pub fn is_mandrill(self) -> bool {
        matches!(self, Family::Mandrill | Family::Mandrill2026)
    }
}

pub struct Dialect {
    pub name: &'static str,
    pub family: Family,
    /// The keys of `rules.toml` that are about it.
    pub rule_keys: &'static [&'static str],
    /// Whether a comparison gives a type of its own, and not an `int`.
    pub has_truth_type: bool,
    /// Whether printing a number also ends the line.
    pub prints_lines: bool,
    /// Whether the library asks for each number before it reads one.
    pub prompts: bool,
    fair: &'static [&'static [Feature]],
    ours: &'static [Feature],
}

impl Dialect {
    pub fn fair(&self) -> Features {
        self.fair.iter().copied().flatten().copied().collect()
    }

    /// All that our compiler takes.
    pub fn defined(&self) -> Features {
        self.fair().into_iter().chain(self.ours.iter().copied()).collect()
    }

    pub fn is_fair(&self, feature: Feature) -> bool {
        self.fair.iter().any(|group| group.contains(&feature))
    }

    /// CACT of 2021 and 2023, where a `float` literal must end in `f`.
    pub fn has_bool(&self) -> bool {
        self.family == Family::Cact && self.has_truth_type
    }

    /// The greatest decimal literal. The Mandrill courses promise no more than eight digits.
    pub fn largest_literal(&self) -> u64 {
        match self.family {
            Family::C0 => u64::MAX,
            Family::Mandrill | Family::Mandrill2026 => 99_999_999,
            _ => i32::MAX as u64,
        }
    }
}

#[rustfmt::skip]
const EVERYWHERE: &[Feature] = &[
    Output, EmptyBodies, Variables, Assignment, If, Addition, Less, Subtraction, Parentheses, While,
    Else, Input, Multiplication, Equal, NotEqual, Greater, LessOrEqual, GreaterOrEqual, Division,
    NestedLoops, Grouping, SumPrecedence, OrderPrecedence, SumChains, ProductChains, LargeNumbers,
    NegativeComparison, LongNames, KeywordNames, TightSpacing, Tabs, BrokenLines, Crlf,
    NoLastLineEnd,
];

/// Every language but the first Mandrill.
#[rustfmt::skip]
const STRUCTURED: &[Feature] = &[
    Globals, Functions, Results, Parameters, SeveralParameters, AssignedParameters, EarlyReturn,
    ReturnInBranches, Blocks, EmptyStatements, DeadCode, Recursion, ReusedNames, Shadowing,
    NegativeDivision, DigitNames, UnderscoreNames, CapitalNames,
];

/// What basic C0 lacks of the rest.
const EXTENDED: &[Feature] =
    &[InnerDeclarations, LateDeclarations, Break, Continue, LineComments, InnerComments];

/// The languages with typed declarations and a `main`.
#[rustfmt::skip]
const DECLARING: &[Feature] = &[
    Negation, RepeatedSigns, UnaryPrecedence, Discards, UnusedResults, Constants, MainResult,
    BareReturn, ElseIf,
];

#[rustfmt::skip]
const FROM_C: &[Feature] = &[
    Remainder, EqualityPrecedence, ComparisonChains, Not, And, Or, AndPrecedence, OrPrecedence,
    ShortCircuits, BareBodies, DanglingElse, Octal, Hex,
];

const FRACTIONS: &[Feature] = &[FloatArithmetic, FloatComparison, FloatInput, Exponents];

#[rustfmt::skip]
const C0: &[Feature] = &[
    NumberConditions, LineEnds, ComputedLocals, ComputedGlobals, NoInitialiser, UnsetGlobals,
    ByteOutput, ByteInput, Strings, StringEscapes, LeadingZeros, WideValues, WideNumbers,
    UnsignedNumbers, Wrapping, OperandOrder, ArgumentOrder,
];

const FULL_C0: &[Feature] = &[Doubles, Conversions, Characters, CharacterEscapes];

#[rustfmt::skip]
const MANDRILL: &[Feature] = &[
    NumberConditions, TruthValues, LineEnds, Remainder, EqualityPrecedence, ComparisonChains,
    ByteOutput, ByteInput, Characters, CharacterEscapes, LeadingZeros, UnsetGlobals, WideValues,
    OperandOrder,
];

#[rustfmt::skip]
const MANDRILL_2026: &[Feature] = &[
    Arrays, ArrayParameters, ArrayResults, Strings, StringEscapes, Unicode, WordInput,
    GlobalStatements, ForwardCalls, OpenEnd, UnsetLocals, Narrowing, ArgumentOrder,
];

#[rustfmt::skip]
const CILLY: &[Feature] = &[
    NumberConditions, TruthValues, ComputedLocals, ComputedGlobals, OuterInInitialiser, SharedNames,
    ForwardCalls, SeveralValues, Wrapping, OperandOrder,
];

#[rustfmt::skip]
const LIKE_C: &[Feature] = &[
    Floats, BarePoints, PlusSign, BlockComments, DeclarationLists, NoInitialiser, UnsetGlobals,
    SharedNames, Arrays, ArrayParameters, Lists, ShortLists,
];

const MATRICES: &[Feature] = &[Matrices, NestedLists, RowArguments];

const CACT_WITH_BOOL: &[Feature] = &[Bools, Doubles, UnsetLocals];

const CACT_2025: &[Feature] =
    &[NumberConditions, UnsetLocals, HexFloats, FloatSuffixes, LineEnds, Characters];

#[rustfmt::skip]
const SYSY: &[Feature] = &[
    NumberConditions, TruthValues, FloatConditions, Conversions, HexFloats, LineEnds,
    ComputedLocals, ComputedGlobals, ConstantLengths, MixedLists, OpenEnd, ByteInput, ByteOutput,
    ArrayLibrary, Timers,
];

const BASIC_C0: Dialect = Dialect {
    name: "c0-basic",
    family: Family::C0,
    rule_keys: &["all", "c0"],
    has_truth_type: true,
    prints_lines: false,
    prompts: false,
    fair: &[EVERYWHERE, STRUCTURED, DECLARING, C0],
    ours: &[],
};

const CACT: Dialect = Dialect {
    name: "cact",
    family: Family::Cact,
    rule_keys: &["all", "c", "cact", "cact-literals", "cact-bool", "cact-2021"],
    prints_lines: true,
    fair: &[
        EVERYWHERE,
        STRUCTURED,
        EXTENDED,
        DECLARING,
        FROM_C,
        FRACTIONS,
        LIKE_C,
        CACT_WITH_BOOL,
        &[WholeArrays, OpenEnd],
    ],
    ours: &[ExtremeFloats],
    ..BASIC_C0
};

const CACT_OF_2025: Dialect = Dialect {
    name: "cact-2025",
    rule_keys: &["all", "c", "cact", "cact-literals", "cact-matrices", "matrices"],
    has_truth_type: false,
    prints_lines: false,
    fair: &[
        EVERYWHERE, STRUCTURED, EXTENDED, DECLARING, FROM_C, FRACTIONS, LIKE_C, MATRICES, CACT_2025,
    ],
    ours: &[ExtremeFloats, FloatConditions, CharacterEscapes],
    ..CACT
};

pub static DIALECTS: [Dialect; 11] = [
    Dialect {
        name: "c0",
        rule_keys: &["all", "c0", "c0-full"],
        fair: &[EVERYWHERE, STRUCTURED, EXTENDED, DECLARING, FRACTIONS, C0, FULL_C0],
        ours: &[ExtremeFloats, FloatConditions],
        ..BASIC_C0
    },
    BASIC_C0,
    Dialect {
        name: "mandrill",
        family: Family::Mandrill,
        rule_keys: &["all", "mandrills", "mandrill"],
        has_truth_type: false,
        fair: &[EVERYWHERE, MANDRILL],
        ..BASIC_C0
    },
    Dialect {
        name: "mandrill-2026",
        family: Family::Mandrill2026,
        rule_keys: &["all", "mandrills", "mandrill-2026"],
        has_truth_type: false,
        fair: &[EVERYWHERE, STRUCTURED, EXTENDED, MANDRILL, MANDRILL_2026],
        ours: &[Aliasing, NullArrays],
        ..BASIC_C0
    },
    Dialect {
        name: "cilly",
        family: Family::Cilly,
        rule_keys: &["all", "cilly"],
        has_truth_type: false,
        prints_lines: true,
        fair: &[EVERYWHERE, STRUCTURED, EXTENDED, DECLARING, FROM_C, CILLY],
        ours: &[NestedFunctions, PlusSign],
        ..BASIC_C0
    },
    CACT,
    Dialect { name: "cact-prompts", prompts: true, ..CACT },
    Dialect {
        name: "cact-2023",
        rule_keys: &[
            "all",
            "c",
            "cact",
            "cact-literals",
            "cact-bool",
            "cact-matrices",
            "matrices",
            "cact-2023",
        ],
        fair: &[
            EVERYWHERE,
            STRUCTURED,
            EXTENDED,
            DECLARING,
            FROM_C,
            FRACTIONS,
            LIKE_C,
            CACT_WITH_BOOL,
            MATRICES,
        ],
        ..CACT
    },
    CACT_OF_2025,
    Dialect {
        name: "cact-2025-speed",
        rule_keys: &["all", "c", "cact", "cact-matrices", "matrices"],
        fair: &[
            EVERYWHERE,
            STRUCTURED,
            EXTENDED,
            DECLARING,
            FROM_C,
            FRACTIONS,
            LIKE_C,
            MATRICES,
            CACT_2025,
            &[ComputedLocals],
        ],
        ..CACT_OF_2025
    },
    Dialect {
        name: "sysy",
        family: Family::SysY,
        rule_keys: &["all", "c", "matrices", "sysy"],
        fair: &[
            EVERYWHERE, STRUCTURED, EXTENDED, DECLARING, FROM_C, FRACTIONS, LIKE_C, MATRICES, SYSY,
        ],
        ours: &[ExtremeFloats, FloatSuffixes, Strings, StringEscapes],
        ..CACT_OF_2025
    },
];

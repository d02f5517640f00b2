//! The things that a program can use, and that a compiler can get wrong.

use std::collections::BTreeSet;

pub type Features = BTreeSet<Feature>;

macro_rules! features {
    ($($variant:ident = $title:literal,)*) => {
        /// Ordered from the commonplace to the special. When a program has been shrunk, its
        /// greatest feature is the likeliest cause of its failure.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Feature { $($variant,)* }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$variant,)*];

            /// As a report words it.
            pub fn title(self) -> &'static str {
                match self { $(Feature::$variant => $title,)* }
            }
        }
    };
}

features! {
    EmptyBodies = "an empty block or file",
    Output = "printing a number",
    Variables = "variables",
    Assignment = "assignment",
    If = "`if`",
    NumberConditions = "a number as a condition",
    Addition = "`+`",
    Less = "`<`",
    Subtraction = "`-`",
    LineEnds = "ending a line of output",
    TruthValues = "a comparison as a value",
    Parentheses = "parentheses",
    Negation = "a minus sign",
    Globals = "global variables",
    Discards = "an expression as a statement",
    Functions = "functions",
    Results = "a function's result",
    Parameters = "parameters",
    Bools = "`bool`",
    Doubles = "`double`",
    Floats = "`float`",
    Arrays = "arrays",
    While = "`while`",
    Blocks = "a block as a statement",
    Else = "`else`",
    ComputedLocals = "an expression as a local's initialiser",
    InnerDeclarations = "a declaration in an inner block",
    LateDeclarations = "a declaration after a statement or a function",
    NoInitialiser = "a declaration with no initialiser",
    Input = "reading a number",
    ByteOutput = "printing a character",
    Strings = "strings",
    Characters = "character literals",
    Multiplication = "`*`",
    Equal = "`==`",
    NotEqual = "`!=`",
    Greater = "`>`",
    LessOrEqual = "`<=`",
    GreaterOrEqual = "`>=`",
    Division = "`/`",
    Remainder = "`%`",
    Not = "`!`",
    And = "`&&`",
    Or = "`||`",
    PlusSign = "a plus sign",
    Constants = "constants",
    ComputedGlobals = "an expression as a global's initialiser",
    SeveralParameters = "several parameters",
    AssignedParameters = "assigning to a parameter",
    UnusedResults = "a call whose result is not used",
    MainResult = "the result of `main`",
    DeadCode = "a statement after a jump",
    NestedLoops = "a loop in a loop",
    BareReturn = "`return` with no value",
    EarlyReturn = "`return` before the end of a function",
    ReturnInBranches = "a function that ends in `if` and `else`",
    OpenEnd = "a function with a result that does not end in `return`",
    EmptyStatements = "the empty statement",
    BareBodies = "a body without braces",
    ElseIf = "`else if`",
    Break = "`break`",
    Continue = "`continue`",
    Recursion = "recursion",
    ForwardCalls = "calling a function that is defined later",
    NestedFunctions = "a function in a function",
    SeveralValues = "printing several values at once",
    DeclarationLists = "several variables in one declaration",
    GlobalStatements = "`global`",
    Timers = "the timer functions",
    FloatArithmetic = "arithmetic on fractions",
    FloatComparison = "comparing fractions",
    FloatConditions = "a fraction as a condition",
    FloatInput = "reading a fraction",
    ByteInput = "reading a character",
    Conversions = "converting between integers and fractions",
    ArrayParameters = "an array as a parameter",
    Matrices = "arrays of several dimensions",
    Lists = "an array's initialiser",
    ShortLists = "an initialiser that leaves elements out",
    NestedLists = "nested braces in an initialiser",
    MixedLists = "flat and nested items in one initialiser",
    RowArguments = "a row as an argument",
    ConstantLengths = "an expression as an array's length",
    WholeArrays = "operations on whole arrays",
    ArrayLibrary = "reading or printing an array",
    ArrayResults = "an array as a result",
    WordInput = "reading a word",
    Aliasing = "two names for one array",
    NullArrays = "an array that was never made",
    RepeatedSigns = "a unary operator on another",
    UnaryPrecedence = "the precedence of a unary operator or a cast",
    Grouping = "parentheses that override precedence",
    SumPrecedence = "the precedence of `+` and `-`",
    OrderPrecedence = "the precedence of `<`, `<=`, `>` and `>=`",
    EqualityPrecedence = "the precedence of `==` and `!=`",
    AndPrecedence = "the precedence of `&&`",
    OrPrecedence = "the precedence of `||`",
    SumChains = "a chain of `+` and `-`",
    ProductChains = "a chain of `*` and `/`",
    ComparisonChains = "a chain of comparisons",
    DanglingElse = "an `else` after two `if`s",
    ReusedNames = "one name in two separate scopes",
    SharedNames = "a variable named like a function",
    Shadowing = "a name that hides an outer one",
    OuterInInitialiser = "an initialiser that reads the variable it hides",
    UnsetGlobals = "the first value of a global",
    UnsetLocals = "the first value of a local",
    LargeNumbers = "a number beyond 15 bits",
    NegativeComparison = "comparing a negative number",
    NegativeDivision = "dividing with a negative number",
    WideValues = "a value beyond 32 bits",
    WideNumbers = "a literal beyond 31 bits",
    Narrowing = "keeping the low 32 bits of a value",
    Wrapping = "arithmetic that wraps",
    UnsignedNumbers = "a literal of 64 bits",
    OperandOrder = "the order in which operands are evaluated",
    ArgumentOrder = "the order in which arguments are evaluated",
    ShortCircuits = "whether `&&` and `||` evaluate their right side",
    LeadingZeros = "a number with leading zeros",
    Octal = "octal numbers",
    Hex = "hexadecimal numbers",
    Exponents = "a number with an exponent",
    BarePoints = "a fraction with digits missing around its point",
    HexFloats = "hexadecimal fractions",
    FloatSuffixes = "a fraction that ends in `f`",
    ExtremeFloats = "a fraction near the ends of its range",
    CharacterEscapes = "an escape in a character literal",
    StringEscapes = "an escape in a string",
    Unicode = "text beyond ASCII",
    DigitNames = "a name with a digit",
    UnderscoreNames = "a name with an underscore",
    CapitalNames = "a name with a capital letter",
    LongNames = "a long name",
    KeywordNames = "a name that starts like a keyword",
    LineComments = "a comment to the end of the line",
    BlockComments = "a comment in `/*` and `*/`",
    InnerComments = "a comment inside a statement",
    TightSpacing = "tokens with no space between them",
    Tabs = "tabs between tokens",
    BrokenLines = "a statement over several lines",
    Crlf = "lines that end in CR LF",
    NoLastLineEnd = "a file that does not end in a line end",
    Doubtful = "what no language is sure to allow",
}

impl Feature {
    /// As users type it, and as its case is called: `else-if`.
    pub fn name(self) -> String {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        name
    }
}

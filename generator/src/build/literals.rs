//! Literals in every form, leaning to small values and to edges.

use super::builder::Builder;
use crate::dialect::Family;
use crate::feature::Feature::{self, *};
use crate::tree::{Expr, Glyph, Head, Literal, Number, Scalar, Type};

const LARGE: [u64; 10] = [
    32_768,
    46_341,
    65_535,
    65_536,
    100_000,
    1_000_003,
    16_777_217,
    99_999_999,
    1_000_000_007,
    2_147_483_647,
];
const WIDE: [u64; 5] = [1 << 31, (1 << 32) - 1, 1 << 32, (1 << 53) + 1, (1 << 63) - 1];
const PLAIN_FRACTIONS: [&str; 12] = [
    "0.0",
    "0.5",
    "1.0",
    "1.5",
    "2.0",
    "0.25",
    "3.75",
    "10.0",
    "0.1",
    "3.14159",
    "0.0625",
    "16777217.0",
];
const ODD_FRACTIONS: [(Feature, &[&str]); 4] = [
    (Exponents, &["1.5e2", "2.5E1", "1.0e+3", "2.5e-1", "1.25E-2", "7.0e0", "1.0e10"]),
    (BarePoints, &["2.", ".5", "1e2", ".25e1", "3.E-1", "08.5"]),
    (LeadingZeros, &["00.5", "010.250"]),
    (ExtremeFloats, &["1.0e38", "3.0e-39", "1.0e-45", "1.7e308", "4.9e-324", "9.3e18"]),
];
const HEX_FLOATS: [(&str, f64); 4] =
    [("0x1.8p1", 3.0), ("0x.Ap-3", 0.078125), ("0X1P+4", 16.0), ("0x1e.p0", 30.0)];
/// With the characters that open a comment or end a statement.
const CHARACTERS: &[u8] = b"abcxyzAZ019  .,;:!#/*(){}+-=<";
const ESCAPES: [(char, char); 11] = [
    ('n', '\n'),
    ('\\', '\\'),
    ('\'', '\''),
    ('t', '\t'),
    ('"', '"'),
    ('r', '\r'),
    ('?', '?'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('v', '\x0b'),
];

impl Builder<'_> {
    pub fn literal(&mut self, scalar: Scalar) -> Expr {
        let literal = match scalar {
            Scalar::Bool => Literal::plain(scalar, Number::Int(self.dice.between(0, 1).into())),
            Scalar::Char => self.character(),
            Scalar::Float | Scalar::Double => self.fraction(scalar),
            _ if self.family != Family::Cact && self.tries(Characters, 12) => self.character(),
            _ => {
                let value = self.magnitude();
                return self.integer(value);
            }
        };
        Expr::new(Head::Literal(literal), scalar, [])
    }

    fn magnitude(&mut self) -> u64 {
        if self.tries(LargeNumbers, 12) {
            self.large_magnitude()
        } else if self.tries(WideNumbers, 6) {
            self.dice.one_of(WIDE)
        } else if self.tries(UnsignedNumbers, 2) {
            self.dice.one_of([1 << 63, u64::MAX])
        } else if self.dice.percent(25) {
            self.dice.between(10, 300).into()
        } else {
            self.dice.between(0, 9).into()
        }
    }

    pub fn large_magnitude(&mut self) -> u64 {
        self.dice.one_of(LARGE).min(self.dialect.largest_literal())
    }

    /// In any form that the language has.
    pub fn integer(&mut self, value: u64) -> Expr {
        let (text, form) = if self.tries(Hex, 15) {
            let forms = [format!("{value:#x}"), format!("{value:#X}"), format!("0X{value:02x}")];
            (self.dice.pick(&forms).unwrap_or_default(), Some(Hex))
        } else if self.tries(Octal, 15) {
            (format!("0{value:o}"), Some(Octal))
        } else if value < 1000 && self.tries(LeadingZeros, 15) {
            (format!("{}{value}", self.dice.one_of(["0", "00"])), Some(LeadingZeros))
        } else {
            (value.to_string(), None)
        };
        Expr::new(
            Head::Literal(Literal { value: Number::Int(value as i64), text, form }),
            Scalar::Int,
            [],
        )
    }

    fn fraction(&mut self, scalar: Scalar) -> Literal {
        if self.tries(HexFloats, 12) {
            let (text, value) = self.dice.one_of(HEX_FLOATS);
            return Literal {
                value: Number::Real(value),
                text: text.to_owned(),
                form: Some(HexFloats),
            };
        }
        let (mut text, mut form) = (self.dice.one_of(PLAIN_FRACTIONS), None);
        for (feature, texts) in ODD_FRACTIONS {
            if self.tries(feature, 15) {
                (text, form) = (self.dice.pick(texts).unwrap_or(text), Some(feature));
            }
        }
        let value = match scalar {
            Scalar::Float => text.parse::<f32>().map(f64::from),
            _ => text.parse(),
        };
        let value = Number::Real(value.expect("the tables hold numbers"));
        if form.is_none() && self.tries(FloatSuffixes, 25) {
            let text = format!("{text}{}", self.dice.one_of(['f', 'F']));
            return Literal { value, text, form: Some(FloatSuffixes) };
        }
        Literal { value, text: text.to_owned(), form }
    }

    /// What a read is to find in the input.
    pub fn input_number(&mut self, scalar: Scalar) -> Literal {
        let size = if self.tries(LargeNumbers, 10) { 100_000 } else { 40 };
        let value = i64::from(self.dice.between(0, size)) - 10;
        let value = if scalar.is_fraction() {
            Number::Real(value as f64 / 4.0)
        } else {
            Number::Int(value)
        };
        Literal::plain(scalar, value)
    }

    pub fn printable(&mut self) -> u8 {
        self.dice.pick(CHARACTERS).unwrap_or(b'a')
    }

    fn glyph(&mut self, escapes: Feature, other_quote: char) -> Glyph {
        if self.tries(escapes, 30) {
            let known = match self.family {
                Family::Mandrill => 3,
                Family::Mandrill2026 => ESCAPES.len(),
                _ => 6,
            };
            let (escape, value) = self.dice.pick(&ESCAPES[..known]).unwrap_or(ESCAPES[0]);
            Glyph { value, escape: Some(escape) }
        } else if escapes == StringEscapes && self.tries(Unicode, 15) {
            Glyph::plain(self.dice.one_of(['é', '中', '𝑥']))
        } else if self.dice.percent(5) {
            Glyph::plain(other_quote)
        } else {
            Glyph::plain(self.printable().into())
        }
    }

    pub fn character(&mut self) -> Literal {
        let glyph = self.glyph(CharacterEscapes, '"');
        let (value, text) = (Number::Int(glyph.value as i64), format!("'{}'", glyph.text()));
        Literal { value, text, form: glyph.escape.map(|_| CharacterEscapes) }
    }

    /// A string of at least this many characters.
    pub fn text(&mut self, least: u32) -> Expr {
        let mut glyphs = Vec::new();
        for _ in 0..self.dice.between(least, least + 4) {
            glyphs.push(self.glyph(StringEscapes, '\''));
        }
        if self.dice.percent(15) {
            glyphs.extend([Glyph::plain('/'); 2]);
        }
        Expr::new(Head::Text(glyphs), Type::INT_ARRAY, [])
    }
}

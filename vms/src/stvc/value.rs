//! A value in one machine word, by NaN boxing.

/// A double is stored with its upper half inverted. That leaves the smallest upper halves, which
/// only unusual NaNs would have, to serve as the tags of the other types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(u64);

/// A value taken apart. A `Handle` is a place in the heap.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Int(i32),
    Float(f32),
    Double(f64),
    Null,
    /// The number of its declaration.
    Function(u32),
    Class(u32),
    String(Handle),
    Sequence(Handle),
    /// Its members, and then its class.
    Object(Handle),
    /// A function, and then the object that it is bound to.
    Method(Handle),
}

pub type Handle = u32;

const INT: u32 = 0;
const FLOAT: u32 = 1;
const NULL: u32 = 2;
const FUNCTION: u32 = 3;
const CLASS: u32 = 4;
const STRING: u32 = 5;
const SEQUENCE: u32 = 6;
const OBJECT: u32 = 7;
const METHOD: u32 = 8;
const EMPTY: u32 = 9;
const UPPER_HALF: u64 = 0xffff_ffff << 32;

impl Value {
    pub const NULL: Value = Value::tagged(NULL, 0);
    /// In a slot that holds no variable yet, and that a write simply fills.
    pub const UNSET: Value = Value::tagged(EMPTY, 0);
    /// In a slot that holds no variable, when a write has to look for it elsewhere or tell a scope.
    pub const ABSENT: Value = Value::tagged(EMPTY, 1);

    const fn tagged(tag: u32, payload: u32) -> Value {
        Value((tag as u64) << 32 | payload as u64)
    }

    #[inline(always)]
    fn payload_if(self, tag: u32) -> Option<u32> {
        if (self.0 >> 32) as u32 == tag { Some(self.0 as u32) } else { None }
    }

    #[inline(always)]
    pub fn int(value: impl Into<i32>) -> Value {
        Value::tagged(INT, value.into().cast_unsigned())
    }

    #[inline(always)]
    pub fn is_set(self) -> bool {
        self.payload_if(EMPTY).is_none()
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i32> {
        self.payload_if(INT).map(u32::cast_signed)
    }

    /// Tests both at once, which works because the tag of an int is 0.
    #[inline(always)]
    pub fn as_ints(self, other: Value) -> Option<(i32, i32)> {
        let are_ints = (self.0 | other.0) >> 32 == u64::from(INT);
        if are_ints { Some((self.0 as i32, other.0 as i32)) } else { None }
    }

    #[inline(always)]
    pub fn as_sequence(self) -> Option<Handle> {
        self.payload_if(SEQUENCE)
    }

    /// Only one that is not bound.
    #[inline(always)]
    pub fn as_function(self) -> Option<u32> {
        self.payload_if(FUNCTION)
    }

    /// An empty slot looks like null.
    #[inline(always)]
    pub fn view(self) -> View {
        let payload = self.0 as u32;
        match (self.0 >> 32) as u32 {
            INT => View::Int(payload.cast_signed()),
            FLOAT => View::Float(f32::from_bits(payload)),
            NULL | EMPTY => View::Null,
            FUNCTION => View::Function(payload),
            CLASS => View::Class(payload),
            STRING => View::String(payload),
            SEQUENCE => View::Sequence(payload),
            OBJECT => View::Object(payload),
            METHOD => View::Method(payload),
            _ => View::Double(f64::from_bits(self.0 ^ UPPER_HALF)),
        }
    }

    pub fn is_true(self) -> bool {
        match self.view() {
            View::Null => false,
            View::Int(number) => number != 0,
            View::Float(number) => number != 0.0,
            View::Double(number) => number != 0.0,
            _ => true,
        }
    }

    pub fn type_name(self) -> &'static str {
        match self.view() {
            View::Null => "NullType",
            View::Int(_) => "IntegerType",
            View::Float(_) => "FloatType",
            View::Double(_) => "DoubleType",
            View::String(_) => "StringType",
            View::Sequence(_) => "SequenceType",
            View::Object(_) => "ObjectType",
            View::Function(_) | View::Method(_) => "MethodType",
            View::Class(_) => "ClassType",
        }
    }
}

impl From<View> for Value {
    #[inline(always)]
    fn from(view: View) -> Value {
        match view {
            View::Int(number) => Value::int(number),
            View::Float(number) => Value::tagged(FLOAT, number.to_bits()),
            View::Double(number) => {
                Value(if number.is_nan() { f64::NAN } else { number }.to_bits() ^ UPPER_HALF)
            }
            View::Null => Value::NULL,
            View::Function(number) => Value::tagged(FUNCTION, number),
            View::Class(number) => Value::tagged(CLASS, number),
            View::String(handle) => Value::tagged(STRING, handle),
            View::Sequence(handle) => Value::tagged(SEQUENCE, handle),
            View::Object(handle) => Value::tagged(OBJECT, handle),
            View::Method(handle) => Value::tagged(METHOD, handle),
        }
    }
}

//! JSON that knows where each value is, and refuses repeated keys.

mod layout;

pub(crate) use layout::in_lines;

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::base::{Error, Limit, Limits, MAX_TOTAL, Result, hint, scaling_hint};

const TOO_DEEP: &str = "nested too deeply";
const TOO_LARGE: &str = "too many values";

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<Value> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let values_left = &Cell::new(limits.get(Limit::Circuit));
    let value = Strict { depth_left: limits.get(Limit::Nesting), values_left }.deserialize(&mut reader);
    value.and_then(|value| reader.end().map(|()| value)).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        if cause == TOO_DEEP {
            return limits
                .exceeded(Limit::Nesting, format_args!("line {}: the depth of the JSON", error.line()));
        }
        if cause == TOO_LARGE {
            return limits
                .exceeded(Limit::Circuit, format_args!("line {}: the number of values", error.line()));
        }
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        Error::pointing(text, line + error.column().saturating_sub(1), format!("not valid JSON: {cause}"))
    })
}

#[derive(Clone, Copy)]
struct Strict<'a> {
    depth_left: u64,
    /// In the whole document. A value takes many times the memory of its text.
    values_left: &'a Cell<u64>,
}

impl Strict<'_> {
    fn deeper<E: de::Error>(self) -> std::result::Result<Self, E> {
        Ok(Strict { depth_left: self.depth_left.checked_sub(1).ok_or_else(|| E::custom(TOO_DEEP))?, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Strict<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> std::result::Result<Value, D::Error> {
        let left = self.values_left.get().checked_sub(1).ok_or_else(|| de::Error::custom(TOO_LARGE))?;
        self.values_left.set(left);
        reader.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident: $scalar:ty),*) => {$(
        fn $method<E>(self, value: $scalar) -> std::result::Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Strict<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> std::result::Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut items = vec![];
        while let Some(item) = access.next_element_seed(inner)? {
            items.push(item);
        }
        // A table has millions of short lists, and their spare room would be a third of its memory.
        items.shrink_to_fit();
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> std::result::Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut entries = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            if entries.contains_key(&key) {
                return Err(de::Error::custom(format!("the key \"{key}\" is given twice")));
            }
            entries.insert(key, access.next_value_seed(inner)?);
        }
        Ok(Value::Object(entries))
    }
}

/// A value, with the way to it from the top of the document.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub value: &'a Value,
    root: &'a Value,
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value) -> Self {
        Node { value, root: value }
    }

    fn child(self, value: &'a Value) -> Self {
        Node { value, ..self }
    }

    /// Such as `constraints[2].among`. Found by searching, which only errors pay for.
    pub fn path(self) -> String {
        fn find(at: &Value, wanted: &Value) -> Option<String> {
            match at {
                _ if std::ptr::eq(at, wanted) => Some(String::new()),
                Value::Array(items) => {
                    items.iter().zip(1..).find_map(|(item, n)| Some(format!("[{n}]{}", find(item, wanted)?)))
                }
                Value::Object(map) => {
                    map.iter().find_map(|(key, v)| Some(format!(".{key}{}", find(v, wanted)?)))
                }
                _ => None,
            }
        }
        find(self.root, self.value).unwrap_or_default().trim_start_matches('.').to_owned()
    }

    pub fn fail(self, cause: impl Into<String>) -> Error {
        Error::input(cause).at_path(&self.path())
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self.value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".into(),
            scalar => scalar.to_string().chars().take(60).collect(),
        };
        self.fail(format!("expected {what}, found {found}"))
    }

    pub fn get(self, key: &str) -> Option<Self> {
        self.value.get(key).map(|value| self.child(value))
    }

    pub fn require(self, key: &str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.fail(format!("the key \"{key}\" is missing")))
    }

    /// What `read` makes of a key that may be left out.
    pub fn optional<T>(self, key: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn entries(self) -> Result<impl Iterator<Item = (&'a str, Self)>> {
        let map = self.value.as_object().ok_or_else(|| self.expected("an object"))?;
        Ok(map.iter().map(move |(key, value)| (key.as_str(), self.child(value))))
    }

    /// Fails unless this is an object with no other keys.
    pub fn allow(self, keys: &[&str]) -> Result<Self> {
        match self.entries()?.find(|(key, _)| !keys.contains(key)) {
            Some((key, _)) => {
                Err(self.fail(format!("unknown key \"{key}\"{}", hint(key, keys.iter().copied()))))
            }
            None => Ok(self),
        }
    }

    pub fn list<T>(self, item: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        items.iter().map(|value| self.child(value)).map(item).collect()
    }

    pub fn pair(self, what: &str) -> Result<(Self, Self)> {
        match self.value.as_array().map(Vec::as_slice) {
            Some([first, second]) => Ok((self.child(first), self.child(second))),
            _ => Err(self.expected(what)),
        }
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// A symbol's name, which may be written as a whole number.
    pub fn name(self) -> Result<Cow<'a, str>> {
        match self.value.as_i64() {
            Some(number) => Ok(number.to_string().into()),
            None => self
                .value
                .as_str()
                .map(Cow::from)
                .ok_or_else(|| self.expected("text in quotes, or a whole number")),
        }
    }

    pub fn flag(self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// The value that goes with this text.
    pub fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = choices.iter().find(|(name, _)| *name == text).map(|(_, value)| value.clone());
        found.ok_or_else(|| {
            self.fail(format!("\"{text}\" is unknown here{}", hint(text, choices.iter().map(|c| c.0))))
        })
    }

    /// A whole number. One too large to be exact comes back as twice [`MAX_TOTAL`], past every limit.
    pub fn integer(self) -> Result<i64> {
        let whole = self.value.as_f64().filter(|number| number.fract() == 0.0).map(|number| number as i64);
        let number = self.value.as_i64().or(whole).ok_or_else(|| self.expected("a whole number"))?;
        Ok(number.clamp(-2 * MAX_TOTAL, 2 * MAX_TOTAL))
    }

    pub fn natural(self) -> Result<usize> {
        usize::try_from(self.integer()?).map_err(|_| self.expected("a number that is not negative"))
    }

    /// A whole number, with advice for one that has a fraction.
    pub fn cost(self) -> Result<i64> {
        match self.value.as_f64().filter(|number| number.fract() != 0.0) {
            Some(number) => {
                Err(self.fail(format!("expected a whole number, found {number}; {}", scaling_hint(number))))
            }
            None => self.integer(),
        }
    }
}

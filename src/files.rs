//! From a path to its bytes, its text and its JSON.

pub(crate) mod file;
pub(crate) mod json;
pub(crate) mod text;

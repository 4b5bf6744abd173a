//! Names numbered in order of arrival.

use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub(crate) struct Numbering {
    pub names: Vec<String>,
    numbers: FxHashMap<String, usize>,
}

impl Numbering {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn add(&mut self, name: &str) -> usize {
        self.get(name).unwrap_or_else(|| {
            self.numbers.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

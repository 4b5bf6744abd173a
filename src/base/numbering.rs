//! Names numbered in order of arrival.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Default)]
pub(crate) struct Numbering {
    pub names: IndexSet<String, FxBuildHasher>,
}

impl Numbering {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.names.get_index_of(name)
    }

    pub fn add(&mut self, name: &str) -> usize {
        self.get(name).unwrap_or_else(|| self.names.insert_full(name.to_owned()).0)
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.names.iter().cloned().collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

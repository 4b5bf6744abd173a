//! Values numbered in order of arrival, with equal ones taken once.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(crate) struct Distinct<T> {
    pub values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Distinct { values: vec![], numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Distinct<T> {
    pub fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }

    /// The first value that was equal to this one.
    pub fn shared(&mut self, value: T) -> T {
        let number = self.number(value);
        self.values[number].clone()
    }
}

/// The items in groups with equal keys, in order of arrival.
pub(crate) fn grouped<K: Eq + Hash, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<Vec<T>> {
    let (mut numbers, mut groups) = (FxHashMap::default(), Vec::<Vec<T>>::new());
    for (key, item) in items {
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(item);
    }
    groups
}

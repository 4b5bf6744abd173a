//! Equal values taken once: numbered in order of arrival, grouped or added up.

use std::hash::Hash;
use std::ops::AddAssign;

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
    let mut numbers = FxHashMap::default();
    let mut groups = Vec::<Vec<T>>::new();
    for (key, item) in items {
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(item);
    }
    groups
}

/// Each key once, in order, with the sum of its amounts.
pub(crate) fn summed<K: Ord + Copy, V: AddAssign + Copy>(mut terms: Vec<(K, V)>) -> Vec<(K, V)> {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 += next.1;
        }
        next.0 == kept.0
    });
    terms
}

//! Equal values taken once: numbered in order of arrival, grouped or added up.

use std::hash::Hash;
use std::ops::AddAssign;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

pub(crate) struct Distinct<T> {
    pub values: IndexSet<T, FxBuildHasher>,
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Distinct { values: IndexSet::default() }
    }
}

impl<T: Clone + Eq + Hash> Distinct<T> {
    pub fn number(&mut self, value: T) -> usize {
        self.values.insert_full(value).0
    }

    pub fn into_vec(self) -> Vec<T> {
        self.values.into_iter().collect()
    }

    /// The first value that was equal to this one.
    pub fn shared(&mut self, value: T) -> T {
        let number = self.number(value);
        self.values[number].clone()
    }
}

/// The items in groups with equal keys, in order of arrival.
pub(crate) fn grouped<K: Eq + Hash, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<Vec<T>> {
    let mut groups = IndexMap::<K, Vec<T>, FxBuildHasher>::default();
    for (key, item) in items {
        groups.entry(key).or_default().push(item);
    }
    groups.into_values().collect()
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

//! From a table to a circuit: the trie of its tuples, with equal subtries merged (Cheng and Yap, 2010).

use super::builder::both;
use super::{Builder, Circuit, Domains, Term};
use crate::base::{Guard, Limit, Result};
use crate::model::Table;

impl Circuit {
    /// Where each entry is one symbol, this is the minimal deterministic diagram.
    pub fn of_table(table: &Table, domains: &Domains, guard: &Guard) -> Result<Circuit> {
        let length = domains.len();
        let mut builder = Builder::new(length, domains.symbols(), guard)?;
        let mut tuples: Vec<&[u32]> =
            table.tuples.iter().map(Vec::as_slice).filter(|tuple| tuple.len() == length).collect();
        tuples.sort_unstable();
        tuples.dedup();

        // The trie's nodes at one depth, from the deepest up. Each has one of its tuples, and the words below it.
        let mut nodes: Vec<TrieNode> = (0..tuples.len())
            .map(|index| TrieNode {
                tuple: tuples[index],
                shared: index.checked_sub(1).map_or(0, |before| common_prefix(tuples[before], tuples[index])),
                words: Some(Term::EMPTY),
            })
            .collect();
        // A node with one gate takes as much memory again as the gate.
        let size: usize = nodes.iter().map(|node| 2 * (length - node.shared)).sum();
        guard.check(Limit::Circuit, size, "the table's trie, with its nodes,")?;
        let any: Vec<usize> = (0..domains.symbols()).collect();
        let mut choices = vec![];
        for position in (0..length).rev() {
            let mut parents = vec![];
            for siblings in nodes.chunk_by(|_, next| next.shared >= position) {
                for node in siblings {
                    let symbols = table.entries[node.tuple[position] as usize].as_ref().unwrap_or(&any);
                    let allowed = symbols.iter().filter(|&&symbol| domains.allows(position, symbol));
                    choices.extend(
                        allowed.filter_map(|&symbol| Some(both(builder.leaf(position, symbol), node.words?))),
                    );
                }
                parents.push(TrieNode { words: builder.any(&mut choices)?, ..siblings[0] });
            }
            nodes = parents;
        }
        Ok(builder.finish(nodes.first().and_then(|root| root.words)))
    }
}

#[derive(Clone, Copy)]
struct TrieNode<'a> {
    tuple: &'a [u32],
    /// How many entries the tuple has in common with the one before it in order.
    shared: usize,
    words: Option<Term>,
}

fn common_prefix(first: &[u32], second: &[u32]) -> usize {
    first.iter().zip(second).take_while(|(a, b)| a == b).count()
}

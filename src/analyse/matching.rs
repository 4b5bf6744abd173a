//! GAC for `alldifferent`, by Régin's method.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::circuit::Domains;

fn augment(cell: usize, domains: &Domains, holders: &mut [Option<usize>], seen: &mut [bool]) -> bool {
    let free = domains.of(cell).find(|&symbol| holders[symbol].is_none());
    let found = free.or_else(|| {
        domains.of(cell).find(|&symbol| {
            !std::mem::replace(&mut seen[symbol], true)
                && holders[symbol].is_some_and(|other| augment(other, domains, holders, seen))
        })
    });
    found.map(|symbol| holders[symbol] = Some(cell)).is_some()
}

/// A symbol stays in a cell when it is matched there, or lies on a cycle of swaps with the one that is.
pub(super) fn all_different_supports(domains: &Domains) -> Option<Domains> {
    let symbols = domains.symbols();
    let mut holders = vec![None; symbols];
    if !(0..domains.len()).all(|cell| augment(cell, domains, &mut holders, &mut vec![false; symbols])) {
        return None;
    }
    // One more node joins the free symbols to all others, so that a chain of swaps into one is a cycle too.
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = (0..=symbols).map(|_| graph.add_node(())).collect();
    for (symbol, holder) in holders.iter().enumerate() {
        graph.add_edge(nodes[symbols], nodes[symbol], ());
        match holder {
            Some(cell) => {
                graph.extend_with_edges(domains.of(*cell).map(|other| (nodes[symbol], nodes[other])))
            }
            None => _ = graph.add_edge(nodes[symbol], nodes[symbols], ()),
        }
    }
    let mut component = vec![0; symbols + 1];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = number);
    }
    let mut kept = domains.clone();
    for (symbol, cell) in holders.iter().enumerate().filter_map(|(symbol, holder)| Some((symbol, (*holder)?)))
    {
        domains.of(cell).for_each(|other| kept.set(cell, other, component[other] == component[symbol]));
    }
    Some(kept)
}

//! GAC for `alldifferent`, by Régin's method.

use crate::base::components;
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
    let mut swaps = vec![];
    for (symbol, holder) in holders.iter().enumerate() {
        swaps.push((symbols, symbol));
        match holder {
            Some(cell) => swaps.extend(domains.of(*cell).map(|other| (symbol, other))),
            None => swaps.push((symbol, symbols)),
        }
    }
    let mut component = vec![0; symbols + 1];
    for (number, members) in components(symbols + 1, swaps).into_iter().enumerate() {
        for member in members {
            component[member] = number;
        }
    }
    let mut kept = domains.clone();
    for (symbol, cell) in holders.iter().enumerate().filter_map(|(symbol, holder)| Some((symbol, (*holder)?)))
    {
        for other in domains.of(cell) {
            kept.set(cell, other, component[other] == component[symbol]);
        }
    }
    Some(kept)
}

//! What is known about a grammar before any cell is looked at.

use std::collections::VecDeque;

use crate::automata::meets;
use crate::base::{Error, Guard, Result};
use crate::grammars::{Bnf, Item};

pub(super) struct Shape {
    /// Bounds on the length of what each nonterminal derives.
    lengths: Vec<(usize, usize)>,
    /// Bounds on where each nonterminal starts, if they were asked for.
    starts: Vec<(i64, i64)>,
    /// Equal for nonterminals that can derive each other over one span. Otherwise the derived one's is lower.
    pub rank: Vec<u32>,
    /// By position, or one for all: the cost of each nonterminal's cheapest empty derivation.
    empties: Vec<Vec<Option<i64>>>,
}

pub(super) fn negative_cycle() -> Error {
    Error::Unsupported(
        "a cycle of rules that reads nothing has a negative cost, so no derivation is cheapest".into(),
    )
}

/// The strongly connected components, each before those that lead to it.
fn components(bnf: &Bnf, leads_to: impl Fn(Item) -> bool) -> Vec<Vec<usize>> {
    let mut edges = vec![];
    for (name, productions) in bnf.productions.iter().enumerate() {
        for (item, sibling) in productions.iter().flat_map(|p| [(p.left, p.right), (p.right, p.left)]) {
            if let (Item::Name(child), true) = (item, leads_to(sibling)) {
                edges.push((name, child));
            }
        }
    }
    crate::base::components(bnf.productions.len(), edges)
}

/// The least fixpoint of `value_of`, by Bellman-Ford. `users` lists the nonterminals that each one appears in.
fn least(
    bnf: &Bnf,
    users: &[Vec<usize>],
    value_of: impl Fn(usize, &[Option<i64>]) -> Option<i64>,
    guard: &Guard,
) -> Result<Vec<Option<i64>>> {
    let names = bnf.productions.len();
    let mut values = vec![None; names];
    let mut is_queued = vec![true; names];
    let mut queue: VecDeque<(usize, usize)> = (0..names).map(|name| (name, 0)).collect();
    while let Some((name, round)) = queue.pop_front() {
        guard.tick()?;
        is_queued[name] = false;
        let Some(value) = value_of(name, &values).filter(|&new| values[name].is_none_or(|old| new < old))
        else {
            continue;
        };
        if round > names || value == i64::MIN {
            return Err(negative_cycle());
        }
        values[name] = Some(value);
        queue.extend(
            users[name]
                .iter()
                .filter(|&&user| !std::mem::replace(&mut is_queued[user], true))
                .map(|&user| (user, round + 1)),
        );
    }
    Ok(values)
}

fn item_value(item: Item, class: Option<i64>, values: &[Option<i64>]) -> Option<i64> {
    match item {
        Item::Empty => Some(0),
        Item::Class(_) => class,
        Item::Name(name) => values[name],
    }
}

impl Shape {
    pub fn new(bnf: &Bnf, length: usize, guard: &Guard) -> Result<Self> {
        let names = bnf.productions.len();
        let mut users = vec![vec![]; names];
        for (name, productions) in bnf.productions.iter().enumerate() {
            for item in productions.iter().flat_map(|production| [production.left, production.right]) {
                if let Item::Name(child) = item {
                    users[child].push(name);
                }
            }
        }
        let cheapest = |name: usize, values: &[Option<i64>], class: Option<i64>, with_costs: i64| {
            let each = bnf.productions[name].iter().filter_map(|p| {
                let sum =
                    item_value(p.left, class, values)?.saturating_add(item_value(p.right, class, values)?);
                Some(sum.saturating_add(p.cost * with_costs))
            });
            each.min()
        };
        let shortest = least(
            bnf,
            &users,
            |name, values| {
                let required =
                    bnf.conditions[name].map_or(0, |condition| (*condition.len.start()).min(length + 1));
                cheapest(name, values, Some(1), 0).map(|len| len.max(required as i64))
            },
            guard,
        )?;

        let lengths =
            shortest.iter().map(|len| (len.map_or(usize::MAX, |len| len as usize), usize::MAX)).collect();
        let mut shape = Shape { lengths, starts: vec![], rank: vec![0; names], empties: vec![] };
        for (name, condition) in bnf.conditions.iter().enumerate() {
            shape.lengths[name].1 = condition.map_or(usize::MAX, |condition| *condition.len.end());
        }
        for name in components(bnf, |_| true).into_iter().flatten() {
            let each = bnf.productions[name]
                .iter()
                .map(|p| shape.bounds(p.left).1.saturating_add(shape.bounds(p.right).1));
            shape.lengths[name].1 = shape.lengths[name].1.min(each.max().unwrap_or(0));
        }
        for (group, rank) in components(bnf, |sibling| shape.bounds(sibling).0 == 0).into_iter().zip(0..) {
            for name in group {
                shape.rank[name] = rank;
            }
        }

        if bnf.bounds_starts
            && bnf.conditions.iter().flatten().any(|c| *c.start.start() > 1 || *c.start.end() < length)
        {
            shape.starts = shape.start_bounds(bnf, &users, length, guard)?;
        }

        let mut last_verdicts = None;
        let nullable: Vec<_> =
            (0..names).filter(|&n| shape.lengths[n].0 == 0).filter_map(|n| bnf.conditions[n]).collect();
        let verdicts =
            |at: usize| nullable.iter().map(|&condition| meets(Some(condition), at, 0)).collect::<Vec<_>>();
        let positions = if (1..=length).all(|at| verdicts(at) == verdicts(0)) { 1 } else { length + 1 };
        guard.check(crate::base::Limit::Circuit, positions * names, "the table of empty spans")?;
        for at in 0..positions {
            let is_unchanged = last_verdicts.replace(verdicts(at)) == last_verdicts;
            let empty = |name: usize, values: &[Option<i64>]| {
                cheapest(name, values, None, 1).filter(|_| meets(bnf.conditions[name], at, 0))
            };
            let costs =
                if is_unchanged { shape.empties[at - 1].clone() } else { least(bnf, &users, empty, guard)? };
            shape.empties.push(costs);
        }
        Ok(shape)
    }

    fn start_bounds(
        &self,
        bnf: &Bnf,
        users: &[Vec<usize>],
        length: usize,
        guard: &Guard,
    ) -> Result<Vec<(i64, i64)>> {
        let shortest = |item| self.bounds(item).0.min(length + 1) as i64;
        let allowed = |name: usize| {
            let range = bnf.conditions[name].map_or(1..=usize::MAX, |condition| condition.start.clone());
            (
                range.start().saturating_sub(1).min(length + 1) as i64,
                range.end().saturating_sub(1).min(length) as i64,
            )
        };
        // A production starts where its left item does, which is a length before its right one.
        let earliest = |name: usize, values: &[Option<i64>]| {
            let of = |item| if let Item::Name(child) = item { values[child] } else { Some(0) };
            let each = bnf.productions[name].iter().filter_map(|p| of(p.left));
            each.min().map(|start| start.max(allowed(name).0))
        };
        let latest_negated = |name: usize, values: &[Option<i64>]| {
            let of = |item| if let Item::Name(child) = item { values[child] } else { Some(-(length as i64)) };
            let each = bnf.productions[name]
                .iter()
                .filter_map(|p| Some(of(p.left)?.max(of(p.right)? + shortest(p.left))));
            each.min().map(|start| start.max(-allowed(name).1))
        };
        let bounds =
            least(bnf, users, earliest, guard)?.into_iter().zip(least(bnf, users, latest_negated, guard)?);
        Ok(bounds.map(|(first, last)| (first.unwrap_or(i64::MAX), -last.unwrap_or(1))).collect())
    }

    pub fn may_start(&self, name: usize, position: usize) -> bool {
        self.starts.get(name).is_none_or(|&(first, last)| (first..=last).contains(&(position as i64)))
    }

    /// The least and the greatest length that an item might derive.
    pub fn bounds(&self, item: Item) -> (usize, usize) {
        match item {
            Item::Empty => (0, 0),
            Item::Class(_) => (1, 1),
            Item::Name(name) => self.lengths[name],
        }
    }

    /// The cost of the item's cheapest empty derivation at a position.
    pub fn empty(&self, item: Item, position: usize) -> Option<i64> {
        item_value(item, None, &self.empties[position.min(self.empties.len() - 1)])
    }
}

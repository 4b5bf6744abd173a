//! The cheapest derivation of each nonterminal at each length.

use super::{RowGrammar, RowRules};
use crate::base::{Error, Guard, Result};
use crate::grammars::Item;
use crate::model::{Model, Word};

#[derive(Clone, Copy)]
struct Derivation {
    cost: i64,
    production: u32,
    split: u32,
}

struct Cheapest {
    row: RowGrammar,
    /// By nonterminal and length.
    best: Vec<Vec<Option<Derivation>>>,
}

/// The shortest of a row's cheapest words with its cost, or `Some(None)` if there is no word. `None` if the model is
/// not one for a table by length.
pub(crate) fn cheapest_word(model: &Model, guard: &Guard) -> Result<Option<Option<(Word, i64)>>> {
    let Some(rules) = RowRules::of(model) else { return Ok(None) };
    let Some(row) = rules.for_costs(guard)? else { return Ok(None) };
    match row.check_table(model.length(), guard) {
        Err(Error::Limit { .. }) => return Ok(None),
        checked => checked?,
    }
    let mut table = Cheapest { best: vec![vec![]; row.bnf.productions.len()], row };
    for length in 0..=model.length() {
        for group in 0..table.row.outline.groups.len() {
            if !table.settle(group, length, guard)? {
                return Ok(None);
            }
        }
    }
    let start = Item::Name(table.row.bnf.start);
    let best = model.lengths().filter_map(|length| Some((table.cost(start, length)?, length))).min();
    Ok(Some(best.map(|(cost, length)| (table.word(length), cost))))
}

impl Cheapest {
    fn cost(&self, item: Item, length: usize) -> Option<i64> {
        let Item::Name(name) = item else { return Some(0) };
        Some((*self.best[name].get(length)?)?.cost)
    }

    /// By Bellman and Ford's method, since the members derive each other. Returns false if a cycle lowers the cost.
    fn settle(&mut self, group: usize, length: usize, guard: &Guard) -> Result<bool> {
        let members = self.row.outline.groups[group].clone();
        for &name in &members {
            self.best[name].push(None);
        }
        for _ in 0..=members.len() {
            let mut has_changed = false;
            for &name in &members {
                has_changed |= self.improve(name, length, guard)?;
            }
            if !has_changed || !self.row.has_cycle() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn improve(&mut self, name: usize, length: usize, guard: &Guard) -> Result<bool> {
        let mut best = self.best[name][length];
        let mut has_changed = false;
        for (index, production) in self.row.outline.productions(&self.row.bnf, name) {
            let splits = self.row.outline.splits(production, length);
            guard.count(4 * splits.len() as u64 + 10)?;
            for split in splits {
                let parts =
                    self.cost(production.left, split).zip(self.cost(production.right, length - split));
                let Some(cost) =
                    parts.map(|(left, right)| left.saturating_add(right).saturating_add(production.cost))
                else {
                    continue;
                };
                if best.is_none_or(|best| cost < best.cost) {
                    best = Some(Derivation { cost, production: index as u32, split: split as u32 });
                    has_changed = true;
                }
            }
        }
        self.best[name][length] = best;
        Ok(has_changed)
    }

    fn word(&self, length: usize) -> Word {
        let bnf = &self.row.bnf;
        let mut word = vec![];
        let mut waiting = vec![(Item::Name(bnf.start), length)];
        while let Some((item, length)) = waiting.pop() {
            match item {
                Item::Class(class) => word.push(bnf.classes[class][0]),
                Item::Name(name) if length > 0 => {
                    let Derivation { production, split, .. } =
                        self.best[name][length].expect("its parent uses it");
                    let (production, split) = (bnf.productions[name][production as usize], split as usize);
                    waiting.extend([(production.right, length - split), (production.left, split)]);
                }
                _ => {}
            }
        }
        word
    }
}

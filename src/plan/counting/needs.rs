//! The people that are needed at each position, against those who can come.

use std::collections::BTreeMap;

use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::lower::Problem;
use crate::model::{Constraint, Model, Need, Rows};

/// The most people that any demand on all rows wants for one symbol at one position.
pub(super) struct Needed<'a> {
    pub position: usize,
    pub symbol: usize,
    pub people: usize,
    demand: &'a Constraint,
}

pub(super) struct Needs<'a> {
    pub model: &'a Model,
    pub rows: usize,
    /// By position and then symbol.
    pub all: Vec<Needed<'a>>,
    domains: Domains,
}

impl<'a> Needs<'a> {
    /// `None` if nobody is needed, or the number of rows is open.
    pub fn new(
        model: &'a Model,
        count: impl Fn(&Constraint, &Need) -> usize,
        guard: &Guard,
    ) -> Result<Option<Self>> {
        let mut most = BTreeMap::<_, Needed>::new();
        for (demand, need) in model.needs().filter(|(demand, _)| demand.place.is_each_row()) {
            let &[symbol] = &need.key.symbols[..] else { continue };
            let key = (need.position, symbol);
            let people = count(demand, need);
            if people > most.get(&key).map_or(0, |known| known.people) {
                most.insert(key, Needed { position: need.position, symbol, people, demand });
            }
        }
        let (Rows::Fixed(rows), false) = (model.rows, most.is_empty()) else { return Ok(None) };
        let domains = Problem::of_constraints(model, rows, |_| false, &guard.unhurried())?.domains;
        Ok(Some(Needs { model, rows, all: most.into_values().collect(), domains }))
    }

    pub fn allows(&self, row: usize, position: usize, symbol: usize) -> bool {
        self.domains.allows(row * self.model.length + position, symbol)
    }

    /// At one position: for a symbol alone, and then for all that are needed there.
    pub fn too_few_people(&self) -> Option<String> {
        let together = self.all.chunk_by(|a, b| a.position == b.position).filter(|group| group.len() > 1);
        self.all.chunks(1).chain(together).find_map(|group| self.too_few_for(group))
    }

    fn too_few_for(&self, group: &[Needed]) -> Option<String> {
        let shown = &self.model.presentation;
        let Needed { position, demand, .. } = group[0];
        let wanted = group.iter().fold(0usize, |sum, needed| sum.saturating_add(needed.people));
        let is_able = |&row: &usize| group.iter().any(|needed| self.allows(row, position, needed.symbol));
        let able = (0..self.rows).filter(is_able).count();
        if able >= wanted {
            return None;
        }
        let names: Vec<&str> = group.iter().map(|needed| shown.labels[needed.symbol].as_str()).collect();
        let need = if names.len() > 1 { "need" } else { "needs" };
        let staff = shown.headcount(self.rows);
        let of_whom =
            if able < self.rows { format!(", of whom {able} can do it then") } else { String::new() };
        let when =
            shown.clock.as_ref().map_or(format!("position {}", position + 1), |clock| clock.moment(position));
        Some(format!(
            "{} {need} {wanted} at {when}, with {staff}{of_whom} ({})",
            names.join(" and "),
            demand.title
        ))
    }
}

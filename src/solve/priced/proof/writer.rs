//! Writes a tree as a proof. A branch is a proof by contradiction of its other side, and a leaf is one sum.

use super::Flows;
use super::formula::TRUTH_ID;
use super::search::Leaf;
use crate::base::{Error, Guard, Result, Worker};
use crate::solve::priced::decomposition::Decomposition;
use crate::solve::priced::master::{Decision, NodePrices};
use crate::solve::priced::pricing::Pricer;
use crate::solve::veripb::{Id, Log, negated};

/// A decision on the way to a leaf.
struct Premise {
    id: Id,
    /// If not, it follows from the refutation of the other side.
    is_assumed: bool,
}

struct Writer<'a, 'l> {
    flows: &'a Flows,
    pricer: Pricer<'a>,
    /// By block: the first of its nodes' equalities, summed over its rows.
    summed: Vec<Id>,
    /// That the objective is within the target, where costs count.
    within: Option<Id>,
    log: &'a mut Log<'l>,
}

impl Flows {
    /// Returns a contradiction.
    pub(super) fn write_tree(
        &self,
        decomposition: &Decomposition,
        within: Option<Id>,
        leaves: &[Leaf],
        log: &mut Log,
        guard: &Guard,
    ) -> Result<Id> {
        let summed = self.sum_rows(log)?;
        let mut writer = Writer { flows: self, pricer: Pricer::new(decomposition), summed, within, log };
        let mut path = Vec::<Premise>::new();
        let worker = Worker::new(guard, 0);
        for leaf in leaves {
            for decision in leaf.decisions.iter().skip(path.len()) {
                path.push(Premise { id: writer.assume(decision)?, is_assumed: true });
            }
            let contradiction = writer.leaf(leaf, &path, &worker)?;
            while path.pop_if(|premise| !premise.is_assumed).is_some() {}
            match path.last_mut() {
                Some(premise) => {
                    *premise = Premise { id: writer.log.refute(contradiction)?, is_assumed: false }
                }
                None => return Ok(contradiction),
            }
        }
        Err(Error::Internal("a proof's tree has a branch with no leaf".into()))
    }

    /// Like rows get the same multipliers at every leaf, so their equalities are added up once.
    fn sum_rows(&self, log: &mut Log) -> Result<Vec<Id>> {
        let mut firsts = vec![];
        for layout in &self.layouts {
            let mut first = (layout.rows.len() == 1).then_some(layout.rows[0].1);
            for offset in (0..2 * layout.nodes.len() as Id).filter(|_| layout.rows.len() > 1) {
                let mut sum = log.sum()?;
                layout.rows.iter().try_for_each(|row| sum.add(row.1 + offset, 1))?;
                first = first.or(Some(sum.finish()?));
            }
            firsts.push(first.unwrap_or(0));
        }
        Ok(firsts)
    }
}

impl Writer<'_, '_> {
    fn assume(&mut self, Decision { subject, count, is_minimum }: &Decision) -> Result<Id> {
        let terms = self.flows.terms_of(subject);
        if *is_minimum {
            self.log.assume_at_most(&negated(&terms), -count)
        } else {
            self.log.assume_at_most(&terms, *count)
        }
    }

    /// After the sum, no gate, cell or step can add anything, and yet they must add up to more than nothing.
    fn leaf(&mut self, leaf: &Leaf, path: &[Premise], worker: &Worker) -> Result<Id> {
        let decomposition = self.pricer.decomposition;
        let mut sum = self.log.sum()?;
        let prices = NodePrices::new(decomposition, &leaf.decisions, &leaf.prices);
        let scale = decomposition.units.scale;
        for ((block, layout), &first) in decomposition.block_ids().zip(&self.flows.layouts).zip(&self.summed)
        {
            prices.set(&mut self.pricer, block);
            self.pricer.sweep(block, worker)?;
            for (&node, id) in layout.nodes.iter().zip((first..).step_by(2)) {
                sum.add_equality(id, self.pricer.sweep.values[node as usize].into())?;
            }
        }
        for (sides, price) in self.flows.sides.iter().zip(decomposition.scaled_prices(&leaf.prices)) {
            let side = sides[usize::from(price < 0)].as_ref();
            side.into_iter().try_for_each(|side| sum.add(side.id, price.abs().into()))?;
        }
        path.iter()
            .zip(&prices.of_decisions)
            .try_for_each(|(premise, price)| sum.add(premise.id, price.abs().into()))?;
        if let Some(within) = self.within {
            sum.add(within, scale.into())?;
            sum.add(TRUTH_ID, i128::from(self.flows.constant.max(0)) * i128::from(scale))?;
        }
        sum.finish()
    }
}

//! The method of multipliers (Hestenes, 1969; Powell, 1969), one row at a time.
//!
//! Each row in turn takes its best word under the augmented Lagrangian, given the others. The price of a
//! linking constraint rises while it is short, and falls while it is overfilled. With a small penalty weight
//! this finds prices, and with a large one rosters.

use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::circuit::DEAD;
use crate::solve::priced::decomposition::{Block, BlockId, Column, Decomposition, LinkingId, Role, Roster};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::beam::NARROW;
use crate::solve::priced::tuning::descent::{
    FIRST_WORD_TRIES, MOST_NOISY, MOST_WEIGHT_GROWTH, NOISE, RETRIES, WEIGHT_GROWTH, WIDE,
};

#[derive(Clone, Copy)]
pub(in crate::solve::priced) struct Step {
    /// How much more a linking constraint offers for each row that it lacks. Raised far enough, it leaves
    /// plain descent on the true cost.
    pub penalty_weight: f64,
    /// How far a price moves in one sweep for each row that its linking constraint lacks, as a share of the
    /// penalty weight.
    pub rate: f64,
}

pub(in crate::solve::priced) struct Descent<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    /// For each row: its block, and its word once it has one.
    rows: Vec<(BlockId, Option<Arc<Column>>)>,
    unplaced: usize,
    /// By linking constraint.
    activities: Vec<i64>,
    pub prices: Vec<f64>,
    /// By linking constraint: its share of the penalty weight. One that a row can change by much is the
    /// softer for it.
    give: Vec<f64>,
    /// By linking constraint: the last turn at which its price moved.
    moved_at: Vec<u32>,
    turn: u32,
    /// Of the words and the linking constraints, with each broken linking constraint at its nearest limit,
    /// and how far they are past those.
    cost: i128,
    violation: i64,
}

impl<'a> Descent<'a> {
    /// Where rows are being counted it has none, until it is resized.
    pub fn new(decomposition: &'a Decomposition, prices: Vec<f64>, sum_prices: &[f64]) -> Self {
        let mut pricer = Pricer::new(decomposition);
        pricer.set_sum_prices(sum_prices);
        let blocks = decomposition.block_ids().filter(|_| decomposition.head_count.is_none());
        let rows: Vec<_> =
            blocks.flat_map(|block| std::iter::repeat_n((block, None), decomposition.count(block))).collect();
        let linkings = &decomposition.linkings;
        let (costs, violations): (Vec<i128>, Vec<i64>) =
            linkings.iter().map(|linking| linking.penalty.nearest(linking.fixed)).unzip();
        Descent {
            decomposition,
            pricer,
            unplaced: rows.len(),
            rows,
            activities: vec![0; linkings.len()],
            prices,
            give: linkings
                .iter()
                .map(|linking| {
                    1.0 / (linking.weight as f64).powi(2) / ((linking.width as f64).sqrt() / WIDE).max(1.0)
                })
                .collect(),
            moved_at: vec![0; linkings.len()],
            turn: 0,
            cost: i128::from(decomposition.offset) + costs.iter().sum::<i128>(),
            violation: violations.iter().sum(),
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn resize(&mut self, rows: usize) {
        for row in rows..self.rows.len() {
            self.assign(row, None);
        }
        self.rows.resize(rows, (BlockId::default(), None));
        self.unplaced = self.rows.iter().filter(|(_, column)| column.is_none()).count();
    }

    pub fn column(&self, row: usize) -> Option<&Arc<Column>> {
        self.rows[row].1.as_ref()
    }

    /// Gives each column to a row of its block.
    pub fn start_from(&mut self, roster: &[Arc<Column>]) {
        let mut sorted = roster.to_vec();
        sorted.sort_by_key(|column| column.block);
        for (row, column) in sorted.into_iter().enumerate() {
            self.assign(row, Some(column));
        }
    }

    pub fn roster(&self) -> Option<Roster> {
        self.rows.iter().map(|(_, column)| column.clone()).collect()
    }

    /// Once every row has a word: the cost, and how far the linking constraints are broken.
    pub fn cost_and_violation(&self) -> Option<(i128, i64)> {
        (self.unplaced == 0).then_some((self.cost, self.violation))
    }

    /// Raises the weight of each linking constraint that is violated, or with none, of each where a step
    /// would save more than any usual price. A few stubborn ones then outweigh all that stands in their way.
    /// Returns how many there are.
    pub fn raise_violated_weights(&mut self) -> usize {
        let Decomposition { linkings, units, .. } = self.decomposition;
        let mut count = 0;
        let counts_dear = self.violation == 0 && units.usual < units.largest;
        for ((linking, activity), give) in linkings.iter().zip(&self.activities).zip(&mut self.give) {
            let [below, here, above] =
                [-1, 0, 1].map(|step| linking.penalty.nearest(linking.fixed + activity + step));
            if here.1 > 0 || (counts_dear && (here.0 - below.0.min(above.0)) as f64 > units.usual) {
                *give = (*give * WEIGHT_GROWTH).min(MOST_WEIGHT_GROWTH);
                count += 1;
            }
        }
        count
    }

    fn assign(&mut self, row: usize, new: Option<Arc<Column>>) {
        let old = std::mem::replace(&mut self.rows[row].1, new.clone());
        self.unplaced = self.unplaced + usize::from(new.is_none()) - usize::from(old.is_none());
        self.cost +=
            i128::from(new.as_ref().map_or(0, |new| new.cost) - old.as_ref().map_or(0, |old| old.cost));
        for (id, change) in changes(old.as_deref(), new.as_deref()) {
            let linking = &self.decomposition.linkings[id];
            let activity = self.activities[id];
            let [before, after] = [activity, activity + change]
                .map(|activity| linking.penalty.nearest(linking.fixed + activity));
            self.cost = self.cost + after.0 - before.0;
            self.violation = self.violation + after.1 - before.1;
            self.activities[id] += change;
        }
    }

    /// Lets each row choose once, in random order, and calls `after` with the row each time.
    pub fn sweep(
        &mut self,
        step: Step,
        worker: &Worker,
        mut after: impl FnMut(&Self, usize) -> Result<()>,
    ) -> Result<()> {
        for row in self.turns(worker) {
            self.respond(row, step.penalty_weight, worker)?;
            // Until every row has a word, all linking constraints look short.
            if self.unplaced == 0 {
                self.move_prices(row, step);
            }
            after(self, row)?;
        }
        Ok(())
    }

    /// Auxiliary rows come last, to follow the others.
    fn turns(&self, worker: &Worker) -> Vec<usize> {
        let mut turns: Vec<usize> = (0..self.rows.len()).collect();
        worker.random().shuffle(&mut turns);
        turns.sort_by_key(|&row| self.decomposition.blocks[self.rows[row].0].is_auxiliary());
        turns
    }

    /// Gives a row its best word.
    fn respond(&mut self, row: usize, penalty_weight: f64, worker: &Worker) -> Result<()> {
        let (id, current) = self.rows[row].clone();
        let block = &self.decomposition.blocks[id];
        if let Role::Number(_) = block.role {
            return self.climb(row, block, penalty_weight, worker);
        }
        let is_exact = self.set_prices(id, current.as_deref(), penalty_weight, worker)?;
        let Some(current) = current else {
            return self.first_word(id, worker).map(|column| self.assign(row, column));
        };
        for _ in 0..=RETRIES {
            let found = self.pricer.cheapest(id, Some(&current), NARROW, worker)?.column;
            let column = found.unwrap_or_else(|| current.clone());
            let rise = if is_exact { 0.0 } else { self.rise(Some(&current), &column, penalty_weight) };
            if rise <= self.noise(penalty_weight) {
                self.assign(row, Some(column));
                break;
            }
            // The prices hold for a change of one cell. Many at once overshoot, so each is made to cost a
            // share of that.
            let changed = column.word.iter().zip(&current.word).filter(|(new, old)| new != old).count();
            let inertia = self.decomposition.units.scaled(rise / changed.max(1) as f64);
            for (at, &symbol) in current.word.iter().enumerate() {
                self.pricer.add_price(block.slot(at, symbol), -inertia);
            }
        }
        Ok(())
    }

    fn first_word(&mut self, block: BlockId, worker: &Worker) -> Result<Option<Arc<Column>>> {
        for tries in 1..=FIRST_WORD_TRIES {
            let cheapest = self.pricer.cheapest(block, None, tries * NARROW, worker)?;
            if cheapest.column.is_some() || cheapest.bound >= DEAD {
                return Ok(cheapest.column);
            }
        }
        Ok(None)
    }

    /// Moves a number by single steps, for as long as that pays.
    fn climb(&mut self, row: usize, block: &Block, penalty_weight: f64, worker: &Worker) -> Result<()> {
        for direction in [0, 1, -1] {
            loop {
                let (id, current) = self.rows[row].clone();
                let steps =
                    current.as_ref().map_or(0, |column| column.word.iter().sum::<usize>() as i64) + direction;
                let column = self.pricer.parse(id, &block.unary(steps), worker)?;
                let pays = |column: &Arc<Column>| {
                    current.is_none() || self.rise(current.as_deref(), column, penalty_weight) < 0.0
                };
                match column.filter(pays) {
                    Some(column) => self.assign(row, Some(column)),
                    None if current.is_none() => {
                        self.set_prices(id, None, penalty_weight, worker)?;
                        let Some(column) = self.pricer.cheapest(id, None, NARROW, worker)?.column else {
                            return Ok(());
                        };
                        self.assign(row, Some(column));
                    }
                    None => break,
                }
            }
        }
        Ok(())
    }

    /// How much the augmented Lagrangian rises if a row changes its word.
    fn rise(&self, old: Option<&Column>, new: &Column, penalty_weight: f64) -> f64 {
        let of_linking = |(id, change): (LinkingId, i64)| {
            let linking = &self.decomposition.linkings[id];
            let cost = |activity: i64| {
                linking.penalty.augmented_cost(
                    self.prices[id],
                    penalty_weight * self.give[id],
                    (linking.fixed + activity) as f64,
                )
            };
            cost(self.activities[id] + change) - cost(self.activities[id])
        };
        (new.cost - old.map_or(0, |old| old.cost)) as f64
            + changes(old, Some(new)).map(of_linking).sum::<f64>()
    }

    fn noise(&self, penalty_weight: f64) -> f64 {
        NOISE * penalty_weight.min(MOST_NOISY * self.decomposition.units.granularity)
    }

    /// Prices each slot by what taking it would do, if no other cell changed. Returns whether that holds for any
    /// number of changes, as it does where a row meets each linking constraint with one cell.
    fn set_prices(
        &mut self,
        id: BlockId,
        current: Option<&Column>,
        penalty_weight: f64,
        worker: &Worker,
    ) -> Result<bool> {
        let decomposition = self.decomposition;
        let block = &self.decomposition.blocks[id];
        let noise = self.noise(penalty_weight);
        let mut random = worker.random();
        let mut is_exact = true;
        worker.spend(12 * block.nonzeros.all().len() + 40 * block.length())?;
        self.pricer.set_costs(id);
        for at in 0..block.length() {
            let taken_now =
                current.map_or(&[][..], |column| block.nonzeros.of(block.slot(at, column.word[at])));
            for nonzero in taken_now {
                self.activities[nonzero.linking] -= i64::from(nonzero.coefficient);
            }
            for nonzero in block.nonzeros_at(at) {
                let linking = &decomposition.linkings[nonzero.linking];
                let coefficient = f64::from(nonzero.coefficient);
                let halfway = (linking.fixed + self.activities[nonzero.linking]) as f64 + coefficient / 2.0;
                let price = linking.penalty.augmented_price(
                    self.prices[nonzero.linking],
                    penalty_weight * self.give[nonzero.linking],
                    halfway,
                );
                self.pricer.add_price(
                    nonzero.slot,
                    decomposition.units.scaled(noise * (random.f64() - 0.5) - price * coefficient),
                );
                is_exact &= linking.width == 1;
            }
            for nonzero in taken_now {
                self.activities[nonzero.linking] += i64::from(nonzero.coefficient);
            }
        }
        Ok(is_exact)
    }

    /// Each row that counts toward a linking constraint moves its price by a share of one sweep's step.
    fn move_prices(&mut self, row: usize, step: Step) {
        let rows = if self.decomposition.head_count.is_some() { self.rows.len() } else { 1 };
        self.turn += 1;
        for nonzero in self.decomposition.blocks[self.rows[row].0].nonzeros.all() {
            if std::mem::replace(&mut self.moved_at[nonzero.linking], self.turn) != self.turn {
                let linking = &self.decomposition.linkings[nonzero.linking];
                let step = step.penalty_weight * self.give[nonzero.linking] * step.rate
                    / (linking.rows * rows) as f64;
                let total = (linking.fixed + self.activities[nonzero.linking]) as f64;
                self.prices[nonzero.linking] =
                    linking.penalty.augmented_price(self.prices[nonzero.linking], step, total);
            }
        }
    }
}

/// The linking constraints whose activity changes when one column gives way to another, each with the change.
fn changes<'c>(
    old: Option<&'c Column>,
    new: Option<&'c Column>,
) -> impl Iterator<Item = (LinkingId, i64)> + use<'c> {
    let [mut old, mut new] =
        [old, new].map(|column| column.map_or(&[][..], |column| &column.entries).iter().peekable());
    let merged = std::iter::from_fn(move || {
        let linking = [old.peek(), new.peek()].into_iter().flatten().map(|entry| entry.0).min()?;
        let [gone, come] = [&mut old, &mut new]
            .map(|entries| entries.next_if(|entry| entry.0 == linking).map_or(0, |entry| entry.1));
        Some((linking, come - gone))
    });
    merged.filter(|&(_, change)| change != 0)
}

//! The method of multipliers (Hestenes, 1969; Powell, 1969), one row at a time.
//!
//! Each row in turn takes its best word under the augmented Lagrangian, given the others. The price of a tie
//! rises while it is short, and falls while it is overfilled. Loose, this finds prices; stiff, it finds rosters.

use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::circuit::DEAD;
use crate::solve::priced::decomposition::{Block, BlockId, Column, Decomposition, Role, Roster, TieId};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::beam::NARROW;
use crate::solve::priced::tuning::descent::{FIRST_WORD_TRIES, MOST_STIFFENING, NOISE, RETRIES, STIFFENING};

#[derive(Clone, Copy)]
pub(in crate::solve::priced) struct Manner {
    /// How much more a tie offers for each row that it lacks. Raised far enough, it leaves plain descent on the
    /// true cost.
    pub stiffness: f64,
    /// How far a price moves in one sweep for each row that its tie lacks, as a share of the stiffness.
    pub rate: f64,
}

pub(in crate::solve::priced) struct Descent<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    /// For each row: its block, and its word once it has one.
    rows: Vec<(BlockId, Option<Arc<Column>>)>,
    unplaced: usize,
    /// By tie.
    activities: Vec<i64>,
    pub prices: Vec<f64>,
    /// By tie: its share of the stiffness. One that a row can change by much is the softer for it.
    give: Vec<f64>,
    /// By tie: the last turn at which its price moved.
    moved_at: Vec<u32>,
    turn: u32,
    /// Of the words and the ties, with each broken tie at its nearest limit, and how far they are past those.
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
        let ties = &decomposition.ties;
        let (costs, violations): (Vec<i128>, Vec<i64>) =
            ties.iter().map(|tie| tie.penalty.nearest(tie.fixed)).unzip();
        Descent {
            decomposition,
            pricer,
            unplaced: rows.len(),
            rows,
            activities: vec![0; ties.len()],
            prices,
            give: ties
                .iter()
                .map(|tie| 1.0 / (tie.weight as f64).powi(2) / ((tie.width as f64).sqrt() / 5.0).max(1.0))
                .collect(),
            moved_at: vec![0; ties.len()],
            turn: 0,
            cost: i128::from(decomposition.offset) + costs.iter().sum::<i128>(),
            violation: violations.iter().sum(),
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn resize(&mut self, rows: usize) {
        (rows..self.rows.len()).for_each(|row| self.assign(row, None));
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
        sorted.into_iter().enumerate().for_each(|(row, column)| self.assign(row, Some(column)));
    }

    pub fn roster(&self) -> Option<Roster> {
        self.rows.iter().map(|(_, column)| column.clone()).collect()
    }

    /// Once every row has a word: the cost, and how far the ties are broken.
    pub fn standing(&self) -> Option<(i128, i64)> {
        (self.unplaced == 0).then_some((self.cost, self.violation))
    }

    /// Makes each tie stiffer that is broken, or with none, each where a step would save more than any usual
    /// price. A few stubborn ones then outweigh all that stands in their way. Returns how many there are.
    pub fn stiffen_broken(&mut self) -> usize {
        let Decomposition { ties, units, .. } = self.decomposition;
        let mut count = 0;
        let counts_dear = self.violation == 0 && units.usual < units.largest;
        for ((tie, activity), give) in ties.iter().zip(&self.activities).zip(&mut self.give) {
            let [below, own, above] = [-1, 0, 1].map(|step| tie.penalty.nearest(tie.fixed + activity + step));
            if own.1 > 0 || (counts_dear && (own.0 - below.0.min(above.0)) as f64 > units.usual) {
                (*give, count) = ((*give * STIFFENING).min(MOST_STIFFENING), count + 1);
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
            let tie = &self.decomposition.ties[id];
            let activity = self.activities[id];
            let [before, after] =
                [activity, activity + change].map(|activity| tie.penalty.nearest(tie.fixed + activity));
            (self.cost, self.violation) =
                (self.cost + after.0 - before.0, self.violation + after.1 - before.1);
            self.activities[id] += change;
        }
    }

    /// Lets each row choose once, in random order, and calls `after` with the row each time.
    pub fn sweep(
        &mut self,
        manner: Manner,
        worker: &Worker,
        mut after: impl FnMut(&Self, usize) -> Result<()>,
    ) -> Result<()> {
        for row in self.turns(worker) {
            self.respond(row, manner.stiffness, worker)?;
            // Until every row has a word, all ties look short.
            if self.unplaced == 0 {
                self.move_prices(row, manner);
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
    fn respond(&mut self, row: usize, stiffness: f64, worker: &Worker) -> Result<()> {
        let (id, current) = self.rows[row].clone();
        let block = &self.decomposition.blocks[id];
        if let Role::Number(_) = block.role {
            return self.climb(row, block, stiffness, worker);
        }
        let is_exact = self.set_prices(id, current.as_deref(), stiffness, worker)?;
        let Some(current) = current else {
            return self.first_word(id, worker).map(|column| self.assign(row, column));
        };
        for _ in 0..=RETRIES {
            let found = self.pricer.cheapest(id, Some(&current), NARROW, worker)?.column;
            let column = found.unwrap_or_else(|| current.clone());
            let rise = if is_exact { 0.0 } else { self.rise(Some(&current), &column, stiffness) };
            if rise <= self.noise(stiffness) {
                self.assign(row, Some(column));
                break;
            }
            // The prices hold for a change of one cell. Many at once overshoot, so each is made to cost a share of that.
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
    fn climb(&mut self, row: usize, block: &Block, stiffness: f64, worker: &Worker) -> Result<()> {
        for direction in [0, 1, -1] {
            loop {
                let (id, current) = self.rows[row].clone();
                let steps =
                    current.as_ref().map_or(0, |column| column.word.iter().sum::<usize>() as i64) + direction;
                let column = self.pricer.parse(id, &block.unary(steps), worker)?;
                let pays = |column: &Arc<Column>| {
                    current.is_none() || self.rise(current.as_deref(), column, stiffness) < 0.0
                };
                match column.filter(pays) {
                    Some(column) => self.assign(row, Some(column)),
                    None if current.is_none() => {
                        self.set_prices(id, None, stiffness, worker)?;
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
    fn rise(&self, old: Option<&Column>, new: &Column, stiffness: f64) -> f64 {
        let of_tie = |(id, change): (TieId, i64)| {
            let tie = &self.decomposition.ties[id];
            let cost = |activity: i64| {
                tie.penalty.augmented_cost(
                    self.prices[id],
                    stiffness * self.give[id],
                    (tie.fixed + activity) as f64,
                )
            };
            cost(self.activities[id] + change) - cost(self.activities[id])
        };
        (new.cost - old.map_or(0, |old| old.cost)) as f64 + changes(old, Some(new)).map(of_tie).sum::<f64>()
    }

    fn noise(&self, stiffness: f64) -> f64 {
        NOISE * stiffness.min(3.0 * self.decomposition.units.granularity)
    }

    /// Prices each slot by what taking it would do, if no other cell changed. Returns whether that holds for any
    /// number of changes, as it does where a row meets each tie with one cell.
    fn set_prices(
        &mut self,
        id: BlockId,
        current: Option<&Column>,
        stiffness: f64,
        worker: &Worker,
    ) -> Result<bool> {
        let decomposition = self.decomposition;
        let block = &self.decomposition.blocks[id];
        let noise = self.noise(stiffness);
        let mut random = worker.random();
        let mut is_exact = true;
        worker.spend(12 * block.links.all().len() + 40 * block.length())?;
        self.pricer.set_costs(id);
        for at in 0..block.length() {
            let own = current.map_or(&[][..], |column| block.links.of(block.slot(at, column.word[at])));
            own.iter().for_each(|link| self.activities[link.tie] -= i64::from(link.coefficient));
            for link in block.links_at(at) {
                let tie = &decomposition.ties[link.tie];
                let coefficient = f64::from(link.coefficient);
                let halfway = (tie.fixed + self.activities[link.tie]) as f64 + coefficient / 2.0;
                let price = tie.penalty.augmented_price(
                    self.prices[link.tie],
                    stiffness * self.give[link.tie],
                    halfway,
                );
                self.pricer.add_price(
                    link.slot,
                    decomposition.units.scaled(noise * (random.f64() - 0.5) - price * coefficient),
                );
                is_exact &= tie.width == 1;
            }
            own.iter().for_each(|link| self.activities[link.tie] += i64::from(link.coefficient));
        }
        Ok(is_exact)
    }

    /// Each row that counts toward a tie moves its price by a share of one sweep's step.
    fn move_prices(&mut self, row: usize, manner: Manner) {
        let rows = if self.decomposition.head_count.is_some() { self.rows.len() } else { 1 };
        self.turn += 1;
        for link in self.decomposition.blocks[self.rows[row].0].links.all() {
            if std::mem::replace(&mut self.moved_at[link.tie], self.turn) != self.turn {
                let tie = &self.decomposition.ties[link.tie];
                let step = manner.stiffness * self.give[link.tie] * manner.rate / (tie.rows * rows) as f64;
                let total = (tie.fixed + self.activities[link.tie]) as f64;
                self.prices[link.tie] = tie.penalty.augmented_price(self.prices[link.tie], step, total);
            }
        }
    }
}

/// The ties whose activity changes when one column gives way to another, each with the change.
fn changes<'c>(
    old: Option<&'c Column>,
    new: Option<&'c Column>,
) -> impl Iterator<Item = (TieId, i64)> + use<'c> {
    let [mut old, mut new] =
        [old, new].map(|column| column.map_or(&[][..], |column| &column.entries).iter().peekable());
    let merged = std::iter::from_fn(move || {
        let tie = [old.peek(), new.peek()].into_iter().flatten().map(|entry| entry.0).min()?;
        let [gone, come] = [&mut old, &mut new]
            .map(|entries| entries.next_if(|entry| entry.0 == tie).map_or(0, |entry| entry.1));
        Some((tie, come - gone))
    });
    merged.filter(|&(_, change)| change != 0)
}

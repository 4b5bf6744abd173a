//! A roster with the score of each constraint, and a move that is being tried on it.

use super::automaton::Automaton;
use super::landscape::{Form, Id, Landscape, Sequence};
use super::scan;
use super::score::Score;
use super::subset::Subset;
use crate::model::Word;

/// About the work of drawing a move, of changing a cell, of touching a term, and of one step of an automaton.
const WORK_PER_MOVE: u64 = 250;
const WORK_PER_CELL: u64 = 40;
const WORK_PER_TERM: u64 = 12;
const WORK_PER_STEP: u64 = 12;

/// What a round does to the price of a broken constraint, and to all prices.
const RISE: f64 = 1.1;
const DECAY: f64 = 0.9995;
const DECAY_WHEN_LEGAL: f64 = 0.99;

/// A price may rise to so many times the least one.
const HIGHEST_PRICE: f64 = 1e12;

/// What a move changes.
struct Trial {
    /// By cell: the symbols with the move made.
    symbols: Vec<u32>,
    cells: Subset,
    totals: Subset,
    /// By total, for those that are touched: its new value.
    new_totals: Vec<f64>,
    spreads: Subset,
    sequences: Subset,
    /// By sequence, for those that are touched: the first and the last position that changes.
    extents: Vec<(u32, u32)>,
    scores: Vec<(Id, Score)>,
    /// In the cells' own costs.
    cell_cost: f64,
}

pub(super) struct State<'a> {
    pub landscape: &'a Landscape<'a>,
    /// By cell.
    symbols: Vec<u32>,
    /// By constraint.
    totals: Vec<f64>,
    scores: Vec<Score>,
    /// By constraint: what a unit of breach costs, as a multiple of `least_price`.
    prices: Vec<f64>,
    least_price: f64,
    /// For each run and position: the state before that.
    runs: Vec<u32>,
    broken: Subset,
    cost: f64,
    trial: Trial,
    /// What has yet to be counted.
    pub work: u64,
}

impl<'a> State<'a> {
    pub fn new(landscape: &'a Landscape<'a>, cells: &[usize]) -> Self {
        let count = landscape.constraints.len();
        let trial = Trial {
            symbols: vec![],
            cells: Subset::new(cells.len()),
            totals: Subset::new(count),
            new_totals: vec![0.0; count],
            spreads: Subset::new(count),
            sequences: Subset::new(landscape.sequences.len()),
            extents: vec![(0, 0); landscape.sequences.len()],
            scores: vec![],
            cell_cost: 0.0,
        };
        let mut state = State {
            landscape,
            symbols: vec![],
            totals: vec![0.0; count],
            scores: vec![Score::default(); count],
            prices: vec![1.0; count],
            least_price: 1.0,
            runs: vec![0; landscape.run_length],
            broken: Subset::new(count),
            cost: 0.0,
            trial,
            work: 0,
        };
        state.jump_to(cells);
        state
    }

    /// Takes another roster, and scores everything afresh.
    pub fn jump_to(&mut self, cells: &[usize]) {
        let Landscape { problem, terms, constraints, size, .. } = self.landscape;
        self.trial.cells.clear();
        self.symbols = cells.iter().map(|&symbol| symbol as u32).collect();
        self.trial.symbols.clone_from(&self.symbols);
        self.totals.fill(0.0);
        self.scores.fill(Score::default());
        self.cost = 0.0;
        for slot in cells.iter().enumerate().map(|(cell, symbol)| cell * problem.symbols() + symbol) {
            for &(id, weight) in &terms[slot] {
                self.totals[id as usize] += weight;
            }
            self.cost += problem.cell_costs[slot] as f64;
        }
        for (constraint, id) in constraints.iter().zip(0..) {
            let score = match &constraint.form {
                Form::Sum(range) => range.score(self.totals[id as usize]),
                Form::Part(_) => Score::default(),
                Form::Spread(spread, parts) => {
                    spread.score(parts.clone().map(|part| self.totals[part as usize]))
                }
                Form::Run(automaton, first) => self.run_afresh(automaton, *first, &constraint.cells),
                Form::Scan(logic) => scan::score(logic, &self.word(&constraint.cells)),
            };
            self.set_score(id, score);
        }
        self.work += WORK_PER_CELL * *size as u64;
    }

    fn run_afresh(&mut self, automaton: &Automaton, first: usize, cells: &[usize]) -> Score {
        let mut score = Score::cost(automaton.least_cost);
        let mut state = 0;
        for (before, &cell) in self.runs[first..].iter_mut().zip(cells) {
            let step = automaton.step(state, self.symbols[cell]);
            *before = std::mem::replace(&mut state, step.to);
            score = score + Score { breach: step.breach.into(), cost: step.cost, guide: 0.0 };
        }
        score
    }

    /// With the move made.
    fn word(&self, cells: &[usize]) -> Word {
        cells.iter().map(|&cell| self.trial.symbols[cell] as usize).collect()
    }

    fn set_score(&mut self, id: Id, score: Score) {
        self.cost += score.cost - std::mem::replace(&mut self.scores[id as usize], score).cost;
        if score.breach > 0.0 { _ = self.broken.insert(id) } else { self.broken.remove(id) }
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn broken(&self) -> &[Id] {
        &self.broken.members
    }

    #[inline]
    pub fn symbol(&self, cell: usize) -> u32 {
        self.symbols[cell]
    }

    pub fn rows(&self) -> Vec<Word> {
        let row = |symbols: &[u32]| symbols.iter().map(|&symbol| symbol as usize).collect();
        self.symbols.chunks(self.landscape.problem.length).map(row).collect()
    }

    /// A cell of a broken constraint. For a run, it is at a fault or just before one.
    pub fn cell_at_fault(&self, random: &mut fastrand::Rng) -> Option<usize> {
        let constraint = &self.landscape.constraints[*random.choice(self.broken())? as usize];
        let cells = &constraint.cells;
        let start = random.usize(..cells.len().max(1));
        let Form::Run(automaton, first) = &constraint.form else { return cells.get(start).copied() };
        let is_fault =
            |&at: &usize| automaton.step(self.runs[first + at], self.symbols[cells[at]]).breach > 0;
        let fault = (start..cells.len()).chain(0..start).find(is_fault)?;
        Some(cells[fault.saturating_sub(random.usize(..4))])
    }

    /// Raises the prices of what is broken, and lets the others sink.
    pub fn adapt_prices(&mut self, least_price: f64) {
        let decay = if self.broken().is_empty() { DECAY_WHEN_LEGAL } else { DECAY };
        // Only the least price follows the temperature. The others stay as high as they had to be.
        let factor = decay * self.least_price / least_price;
        for price in self.prices.iter_mut().filter(|price| **price > 1.0) {
            *price = (*price * factor).clamp(1.0, HIGHEST_PRICE);
        }
        for &id in &self.broken.members {
            self.prices[id as usize] *= RISE;
        }
        self.least_price = least_price;
        self.work += self.prices.len() as u64;
    }

    /// Whether a constraint is broken though its price can rise no further.
    pub fn is_trapped(&self) -> bool {
        self.broken().iter().any(|&id| self.prices[id as usize] >= HIGHEST_PRICE)
    }

    /// Drops the move that was tried last, unless it was committed.
    #[inline]
    pub fn begin_move(&mut self) {
        for &cell in &self.trial.cells.members {
            self.trial.symbols[cell as usize] = self.symbols[cell as usize];
        }
        self.trial.cells.clear();
        self.work += WORK_PER_MOVE;
    }

    /// Adds a change to the move. The symbol must be allowed there.
    #[inline]
    pub fn put(&mut self, cell: usize, symbol: u32) {
        if self.trial.symbols[cell] != symbol {
            self.trial.symbols[cell] = symbol;
            self.trial.cells.insert(cell as u32);
        }
    }

    /// What the move would add to the objective, if it changes anything.
    pub fn change_in_cost(&mut self) -> Option<f64> {
        self.evaluate(f64::INFINITY)?;
        let changes = self.trial.scores.iter().map(|&(id, score)| score.cost - self.scores[id as usize].cost);
        Some(self.trial.cell_cost + changes.sum::<f64>())
    }

    /// What the move would add to the energy. `None` if it changes nothing, or as soon as it is seen to add
    /// too much.
    pub fn evaluate(&mut self, allowed_rise: f64) -> Option<f64> {
        if self.trial.cells.members.is_empty() {
            return None;
        }
        self.spread_changes();
        let mut change = self.trial.cell_cost + self.score_totals();
        let landscape = self.landscape;
        let readers = |&sequence: &u32| &landscape.sequences[sequence as usize].readers;
        let mut hope: f64 =
            self.trial.sequences.members.iter().flat_map(readers).map(|&id| self.most_to_gain(id)).sum();
        for index in 0..self.trial.sequences.members.len() {
            let number = self.trial.sequences.members[index] as usize;
            for &id in &landscape.sequences[number].readers {
                if change - hope > allowed_rise {
                    return None;
                }
                hope -= self.most_to_gain(id);
                let score = self.score_reader::<false>(id, number);
                change += self.note(id, score);
            }
        }
        (change <= allowed_rise).then_some(change)
    }

    /// Finds the totals and the sequences that the move touches.
    fn spread_changes(&mut self) {
        let Landscape { problem, terms, places, .. } = self.landscape;
        let trial = &mut self.trial;
        trial.totals.clear();
        trial.sequences.clear();
        trial.scores.clear();
        trial.cell_cost = 0.0;
        for cell in trial.cells.members.iter().map(|&cell| cell as usize) {
            for (symbol, sign) in [(self.symbols[cell], -1.0), (trial.symbols[cell], 1.0)] {
                let slot = cell * problem.symbols() + symbol as usize;
                trial.cell_cost += sign * problem.cell_costs[slot] as f64;
                for &(id, weight) in &terms[slot] {
                    let total =
                        if trial.totals.insert(id) { &self.totals } else { &trial.new_totals }[id as usize];
                    trial.new_totals[id as usize] = total + sign * weight;
                }
                self.work += WORK_PER_TERM * terms[slot].len() as u64;
            }
            for &(sequence, at) in &places[cell] {
                let extent = &mut trial.extents[sequence as usize];
                *extent = if trial.sequences.insert(sequence) {
                    (at, at)
                } else {
                    (extent.0.min(at), extent.1.max(at))
                };
            }
            self.work += WORK_PER_CELL + WORK_PER_TERM * places[cell].len() as u64;
        }
    }

    /// Returns the change in energy.
    fn score_totals(&mut self) -> f64 {
        let constraints = &self.landscape.constraints;
        let mut change = 0.0;
        self.trial.spreads.clear();
        for index in 0..self.trial.totals.members.len() {
            let id = self.trial.totals.members[index];
            let total = self.trial.new_totals[id as usize];
            match &constraints[id as usize].form {
                _ if total == self.totals[id as usize] => {}
                Form::Sum(range) => change += self.note(id, range.score(total)),
                Form::Part(whole) => _ = self.trial.spreads.insert(*whole),
                _ => {}
            }
        }
        for index in 0..self.trial.spreads.members.len() {
            let id = self.trial.spreads.members[index];
            let Form::Spread(spread, parts) = &constraints[id as usize].form else { continue };
            let total = |part: Id| if self.trial.totals.contains(part) { &self.trial.new_totals } else { &self.totals }[part as usize];
            change += self.note(id, spread.score(parts.clone().map(total)));
            self.work += 2 * WORK_PER_TERM * parts.len() as u64;
        }
        change
    }

    /// Keeps a constraint's score under the move, and returns the change in energy.
    #[inline]
    fn note(&mut self, id: Id, score: Score) -> f64 {
        let old = self.scores[id as usize];
        if score == old {
            return 0.0;
        }
        self.trial.scores.push((id, score));
        (score - old).energy(self.price(id))
    }

    #[inline]
    fn price(&self, id: Id) -> f64 {
        self.least_price * self.prices[id as usize]
    }

    /// A scan that earns a reward could gain more. Missing such a move now and then does no harm.
    #[inline]
    fn most_to_gain(&self, id: Id) -> f64 {
        let energy = self.scores[id as usize].energy(self.price(id));
        match &self.landscape.constraints[id as usize].form {
            Form::Run(automaton, _) => energy - automaton.least_cost,
            _ => energy.abs(),
        }
    }

    /// A reader's score under the move. A run goes from the first change until it meets its old self after
    /// the last.
    #[inline]
    fn score_reader<const KEEPS_STATES: bool>(&mut self, id: Id, sequence: usize) -> Score {
        let Sequence { cells, .. } = &self.landscape.sequences[sequence];
        let (automaton, first) = match &self.landscape.constraints[id as usize].form {
            Form::Run(automaton, first) => (automaton, *first),
            Form::Scan(logic) if !KEEPS_STATES => {
                self.work += WORK_PER_MOVE + WORK_PER_STEP * (logic.size() + cells.len()) as u64;
                return scan::score(logic, &self.word(cells));
            }
            _ => return Score::default(),
        };
        let (from, last) = self.trial.extents[sequence];
        let run = &mut self.runs[first..first + cells.len()];
        let mut state = run[from as usize];
        let mut breach = 0;
        let mut cost = 0.0;
        for at in from as usize..cells.len() {
            let old_symbol = self.symbols[cells[at]];
            let new_symbol = self.trial.symbols[cells[at]];
            if state == run[at] && at > last as usize {
                break;
            }
            let old = automaton.step(run[at], old_symbol);
            let new = automaton.step(state, new_symbol);
            breach += i64::from(new.breach) - i64::from(old.breach);
            cost += new.cost - old.cost;
            if KEEPS_STATES {
                run[at] = state;
            }
            state = new.to;
            self.work += WORK_PER_STEP;
        }
        self.work += 2 * WORK_PER_STEP;
        self.scores[id as usize] + Score { breach: breach as f64, cost, guide: 0.0 }
    }

    /// Makes the move that has just been evaluated.
    pub fn commit(&mut self) {
        for index in 0..self.trial.sequences.members.len() {
            let number = self.trial.sequences.members[index] as usize;
            for &id in &self.landscape.sequences[number].readers {
                self.score_reader::<true>(id, number);
            }
        }
        while let Some((id, score)) = self.trial.scores.pop() {
            self.set_score(id, score);
        }
        let trial = &self.trial;
        for &id in &trial.totals.members {
            self.totals[id as usize] = trial.new_totals[id as usize];
        }
        for &cell in &trial.cells.members {
            self.symbols[cell as usize] = trial.symbols[cell as usize];
        }
        self.cost += trial.cell_cost;
    }
}

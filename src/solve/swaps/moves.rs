//! The ways to change a roster a little. Those that have lately gained most are drawn most.

use fastrand::Rng;

use super::landscape::Landscape;
use super::state::State;

/// Stretches are of any length up to this, and short ones are the likelier.
const LONGEST_STRETCH: usize = 14;

/// How often a kind that gains nothing is drawn, beside the best.
const LEAST_SHARE: f64 = 0.1;

/// The part of a kind's record that is kept from one round to the next.
const MEMORY: f64 = 0.99;

/// The kinds are drawn from a bag with about so many in it.
const BAG_SIZE: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// One cell takes another symbol.
    Change,
    /// A stretch of a row takes one symbol.
    Fill,
    /// Two rows trade a stretch, which keeps every column's cover.
    Exchange,
    /// Two rows trade two stretches, which can keep their totals too.
    DoubleExchange,
    /// Three rows pass a stretch round.
    Cycle,
    /// Two stretches of one row trade places.
    Swap,
    /// A stretch of a row is turned round.
    Reverse,
    /// The cell at one end of a stretch goes to the other.
    Slide,
}

struct Record {
    kind: Kind,
    tries: f64,
    gains: f64,
}

pub(super) struct Moves {
    records: Vec<Record>,
    /// Indices of records, each as often as it should be drawn.
    bag: Vec<usize>,
    last: usize,
    /// The cells that have a choice, or with none, all.
    free_cells: Vec<usize>,
}

impl Moves {
    pub fn new(landscape: &Landscape) -> Self {
        let mut kinds = vec![Kind::Change, Kind::Fill, Kind::Swap, Kind::Reverse, Kind::Slide];
        kinds.extend(
            [Kind::Exchange, Kind::DoubleExchange].into_iter().filter(|_| landscape.problem.rows >= 2),
        );
        kinds.extend((landscape.problem.rows >= 3).then_some(Kind::Cycle));
        let mut free_cells: Vec<usize> =
            (0..landscape.cells()).filter(|&cell| landscape.allowed[cell].len() > 1).collect();
        free_cells.extend(free_cells.is_empty().then_some(0));
        let records = kinds.into_iter().map(|kind| Record { kind, tries: 1.0, gains: 1.0 }).collect();
        let mut moves = Moves { records, bag: vec![], last: 0, free_cells };
        moves.adapt();
        moves
    }

    /// Notes that the last move was made.
    pub fn credit(&mut self, has_gained: bool) {
        self.records[self.last].gains += f64::from(has_gained);
    }

    pub fn adapt(&mut self) {
        let rate = |record: &Record| record.gains / record.tries;
        let best = self.records.iter().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        let copies =
            |record: &Record| (BAG_SIZE * (LEAST_SHARE + (rate(record) / best).sqrt()) / 4.0) as usize;
        self.bag = self
            .records
            .iter()
            .enumerate()
            .flat_map(|(index, record)| std::iter::repeat_n(index, copies(record)))
            .collect();
        for record in &mut self.records {
            record.tries *= MEMORY;
            record.gains *= MEMORY;
        }
    }

    /// Begins a random move. Half of them are where something is broken, if anything is.
    pub fn draw(&mut self, state: &mut State, random: &mut Rng) {
        self.last = self.bag[random.usize(..self.bag.len())];
        self.records[self.last].tries += 1.0;
        state.begin_move();
        let at_fault =
            if !state.broken().is_empty() && random.bool() { state.cell_at_fault(random) } else { None };
        let cell = at_fault.unwrap_or_else(|| self.free_cells[random.usize(..self.free_cells.len())]);
        let length = state.landscape.problem.length;
        Draft { state, random, length, row: cell / length, position: cell % length }
            .make(self.records[self.last].kind);
    }
}

/// A move in the making, which takes in one cell.
struct Draft<'s, 'a> {
    state: &'s mut State<'a>,
    random: &'s mut Rng,
    length: usize,
    row: usize,
    position: usize,
}

type Stretch = std::ops::Range<usize>;

impl Draft<'_, '_> {
    fn make(mut self, kind: Kind) {
        let first = self.row * self.length;
        match kind {
            Kind::Change => {
                let symbol = self.other_symbol(first + self.position);
                self.state.put(first + self.position, symbol);
            }
            Kind::Fill => {
                let symbol = self.other_symbol(first + self.position);
                for cell in self.stretch_at(self.position).map(|at| first + at) {
                    if self.state.landscape.problem.domains.allows(cell, symbol as usize) {
                        self.state.put(cell, symbol);
                    }
                }
            }
            Kind::Exchange | Kind::DoubleExchange => {
                let rows = [self.row, self.other_row()];
                self.pass_round(&rows, self.position);
                if kind == Kind::DoubleExchange {
                    let elsewhere = self.nearby();
                    self.pass_round(&rows, elsewhere);
                }
            }
            Kind::Cycle => {
                let rows = [self.row, self.other_row(), self.other_row()];
                self.pass_round(&rows, self.position);
            }
            Kind::Swap => self.swap(),
            Kind::Reverse | Kind::Slide => {
                let other = self.nearby();
                let (from, to) = (first + self.position.min(other), first + self.position.max(other));
                let shift = if other > self.position { 1 } else { to - from };
                let slid = |cell: usize| from + (cell - from + shift) % (to - from + 1);
                for cell in from..=to {
                    self.copy(if kind == Kind::Slide { slid(cell) } else { from + to - cell }, cell);
                }
            }
        }
    }

    fn swap(&mut self) {
        let stretch = if self.random.bool() {
            self.position..self.position + 1
        } else {
            self.stretch_at(self.position)
        };
        let other = self.nearby().min(self.length - stretch.len());
        let first = self.row * self.length;
        for (a, b) in stretch.clone().zip(other..).take(stretch.start.abs_diff(other)) {
            self.copy(first + a, first + b);
            self.copy(first + b, first + a);
        }
    }

    /// Each row takes the next one's symbols, in a stretch at a position.
    fn pass_round(&mut self, rows: &[usize], position: usize) {
        for at in self.stretch_at(position) {
            for (index, row) in rows.iter().enumerate() {
                self.copy(rows.get(index + 1).unwrap_or(&rows[0]) * self.length + at, row * self.length + at);
            }
        }
    }

    /// Where a cell cannot have the symbol it takes any other, since each row may have symbols of its own.
    #[inline]
    fn copy(&mut self, from: usize, to: usize) {
        let symbol = self.state.symbol(from);
        if symbol != self.state.symbol(to) {
            let is_allowed = self.state.landscape.problem.domains.allows(to, symbol as usize);
            let symbol = if is_allowed { symbol } else { self.other_symbol(to) };
            self.state.put(to, symbol);
        }
    }

    /// Its own only if it has no other.
    fn other_symbol(&mut self, cell: usize) -> u32 {
        let allowed = &self.state.landscape.allowed[cell];
        let drawn = allowed[self.random.usize(..(allowed.len() - 1).max(1))];
        if drawn == self.state.symbol(cell) { allowed[allowed.len() - 1] } else { drawn }
    }

    /// If a few tries find one, a row that differs at the position.
    fn other_row(&mut self) -> usize {
        let rows = self.state.landscape.problem.rows;
        let symbol_of = |row: usize| self.state.symbol(row * self.length + self.position);
        let mut other = self.row;
        for _ in 0..4 {
            let drawn = self.random.usize(..rows - 1);
            other = drawn + usize::from(drawn >= self.row);
            if symbol_of(other) != symbol_of(self.row) {
                break;
            }
        }
        other
    }

    /// A position that is as often close by as anywhere.
    fn nearby(&mut self) -> usize {
        let reach = if self.random.bool() { LONGEST_STRETCH } else { self.length };
        self.random.usize(self.position.saturating_sub(reach)..self.length.min(self.position + reach))
    }

    /// Now and then it is as long as chance has it, for rows whose cells are minutes and not days.
    fn stretch_at(&mut self, position: usize) -> Stretch {
        let longest =
            if self.random.u8(..16) == 0 { self.length } else { self.random.usize(1..=LONGEST_STRETCH) };
        let size = self.random.usize(1..=longest);
        let start = (position + 1).saturating_sub(self.random.usize(1..=size));
        start..self.length.min(start + size)
    }
}

//! The symbols that each of some cells may take.

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Domains {
    symbols: usize,
    allowed: Vec<bool>,
}

impl Domains {
    pub fn filled(cells: usize, symbols: usize, allowed: bool) -> Self {
        Domains { symbols, allowed: vec![allowed; cells * symbols] }
    }

    pub fn of_test(cells: usize, symbols: usize, allows: impl Fn(usize, usize) -> bool) -> Self {
        Domains {
            symbols,
            allowed: (0..cells * symbols).map(|slot| allows(slot / symbols, slot % symbols)).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.allowed.len() / self.symbols
    }

    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// One entry for each cell and symbol, in the order of a circuit's leaves.
    pub fn flags(&self) -> &[bool] {
        &self.allowed
    }

    pub fn allows(&self, cell: usize, symbol: usize) -> bool {
        self.allowed[cell * self.symbols + symbol]
    }

    pub fn set(&mut self, cell: usize, symbol: usize, allowed: bool) {
        self.allowed[cell * self.symbols + symbol] = allowed;
    }

    pub fn of(&self, cell: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.symbols).filter(move |&symbol| self.allows(cell, symbol))
    }

    /// How many cells in a row, from this one on, allow the same symbols.
    pub fn alike_from(&self, cell: usize) -> usize {
        (cell..self.len()).take_while(|&other| self.of(other).eq(self.of(cell))).count()
    }

    /// Whether some cell has no symbol left.
    pub fn is_wiped_out(&self) -> bool {
        self.allowed.chunks(self.symbols).any(|cell| !cell.contains(&true))
    }

    /// The domains of these cells, in this order.
    pub fn select(&self, cells: &[usize]) -> Domains {
        let allowed = cells.iter().flat_map(|cell| &self.allowed[cell * self.symbols..][..self.symbols]);
        Domains { symbols: self.symbols, allowed: allowed.copied().collect() }
    }

    /// Keeps in `cells[i]` only what `kept` allows at `i`. Returns the cells that lost a symbol.
    pub fn narrow(&mut self, cells: &[usize], kept: &Domains) -> Vec<usize> {
        let mut changed = vec![];
        for (&cell, kept) in cells.iter().zip(kept.allowed.chunks(self.symbols)) {
            let allowed = &mut self.allowed[cell * self.symbols..][..self.symbols];
            if allowed.iter().zip(kept).any(|(is_allowed, kept)| is_allowed > kept) {
                for (is_allowed, kept) in allowed.iter_mut().zip(kept) {
                    *is_allowed &= kept;
                }
                changed.push(cell);
            }
        }
        changed
    }

    pub fn widen(&mut self, other: &Domains) {
        for (is_allowed, other) in self.allowed.iter_mut().zip(&other.allowed) {
            *is_allowed |= other;
        }
    }
}

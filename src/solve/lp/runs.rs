//! A sparse column, as runs of rows with one coefficient. Prefix sums give a run's product at once.

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub from: u32,
    pub to: u32,
    pub coefficient: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Runs(pub(super) Vec<Run>);

/// The rows must ascend.
impl FromIterator<(usize, f64)> for Runs {
    fn from_iter<I: IntoIterator<Item = (usize, f64)>>(entries: I) -> Self {
        let mut runs = Runs::default();
        for (row, coefficient) in entries {
            runs.push(row, coefficient);
        }
        runs
    }
}

impl Runs {
    pub(super) fn push(&mut self, row: usize, coefficient: f64) {
        match self.0.last_mut() {
            _ if coefficient == 0.0 => {}
            Some(run) if run.to as usize == row && run.coefficient == coefficient => run.to += 1,
            _ => self.0.push(Run { from: row as u32, to: row as u32 + 1, coefficient }),
        }
    }

    /// Drops the entries from this row on.
    pub(super) fn truncate(&mut self, rows: usize) {
        while self.0.pop_if(|run| run.from as usize >= rows).is_some() {}
        if let Some(run) = self.0.last_mut() {
            run.to = run.to.min(rows as u32);
        }
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().flat_map(|run| (run.from as usize..run.to as usize).map(|row| (row, run.coefficient)))
    }

    /// The product with the vector that has these [`prefix_sums`].
    pub(super) fn dot(&self, prefix: &[f64]) -> f64 {
        self.0.iter().map(|run| run.coefficient * (prefix[run.to as usize] - prefix[run.from as usize])).sum()
    }
}

pub(super) fn prefix_sums(vector: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; vector.len() + 1];
    let mut total = 0.0;
    for (sum, entry) in sums[1..].iter_mut().zip(vector) {
        total += entry;
        *sum = total;
    }
    sums
}

//! Chooses a fractional variable by what branching on it has gained before (Bénichou and others, 1971).

use super::program::{Program, Role, Variable};
use super::trail::{Atom, Trail};
use crate::solve::lp::BoxedSimplex;

/// A value this near to a whole number is taken for one.
pub(super) const WHOLE: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// One side of a branch.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    variable: Variable,
    value: f64,
    is_up: bool,
    /// That of the node above.
    objective: f64,
}

impl Branch {
    pub fn atom(self) -> Atom {
        match self.is_up {
            true => Atom::at_least(self.variable, self.value.ceil() as i64),
            false => Atom::at_most(self.variable, self.value.floor() as i64),
        }
    }

    fn distance(self) -> f64 {
        if self.is_up { self.value.ceil() - self.value } else { self.value - self.value.floor() }
    }
}

/// What the objective has gained for each unit of distance.
pub(super) struct Pseudocosts {
    /// By variable: down, and up.
    means: Vec<[Mean; 2]>,
    overall: Mean,
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Pseudocosts { means: vec![[Mean::default(); 2]; variables], overall: Mean::default() }
    }

    /// `objective` is what the branch has led to.
    pub fn record(&mut self, branch: Branch, objective: f64) {
        let gain = (objective - branch.objective).max(0.0) / branch.distance().max(0.01);
        self.means[branch.variable][usize::from(branch.is_up)].add(gain);
        self.overall.add(gain);
    }

    fn expected(&self, branch: Branch) -> f64 {
        let mean = self.means[branch.variable][usize::from(branch.is_up)].get();
        mean.or(self.overall.get()).unwrap_or(1.0) * branch.distance()
    }

    fn score(&self, gains: [f64; 2]) -> f64 {
        let least = 1e-6 + 1e-3 * self.overall.get().unwrap_or(1.0);
        gains[0].max(least) * gains[1].max(least)
    }

    /// The cheaper side of the branch that raises both sides most. `None` if nothing is fractional.
    pub fn choose(&self, program: &Program, simplex: &BoxedSimplex, trail: &Trail) -> Option<Branch> {
        let objective = simplex.objective();
        let sides =
            |(variable, value)| [false, true].map(|is_up| Branch { variable, value, is_up, objective });
        let scored = |sides: [Branch; 2]| (self.score(sides.map(|side| self.expected(side))), sides);
        let candidates = fractional(program, &simplex.values(), trail).into_iter().map(sides).map(scored);
        let (_, [down, up]) = candidates.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_up = (self.expected(up), up.distance()) < (self.expected(down), down.distance());
        Some(if is_up { up } else { down })
    }
}

/// The choices that are fractional, or if there are none, the other variables that are.
fn fractional(program: &Program, values: &[f64], trail: &Trail) -> Vec<(Variable, f64)> {
    let is_fractional = |&(variable, value): &(Variable, f64)| {
        let (low, high) = trail.bounds(variable);
        (value - value.round()).abs() > WHOLE && value > low as f64 && value < high as f64
    };
    let all = values.iter().copied().enumerate().filter(is_fractional);
    let (choices, others): (Vec<_>, Vec<_>) =
        all.partition(|&(variable, _)| program.roles[variable] == Role::Choice);
    if choices.is_empty() { others } else { choices }
}

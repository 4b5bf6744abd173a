//! Finds the best solution of a model, and proves it so.

mod bounds;
mod cutting;
mod enumerate;
mod explain;
mod fewest;
mod folded;
mod learning;
mod lengths;
mod lp;
mod near;
mod objective;
mod plain;
mod portfolio;
mod presolve;
mod priced;
mod proof;
mod questions;
mod ranked;
mod repair;
mod sat;
mod start;
mod swaps;
mod techniques;
mod tightening;
mod veripb;

pub use enumerate::solve_all;
pub(crate) use explain::conflict;
pub(crate) use near::changes;
pub(crate) use objective::Objective;
pub use proof::certify;
pub(crate) use proof::write_for_proof;
pub use questions::{
    Ambiguity, Answer, Difference, QuestionOptions, Side, ambiguous, compare, encode_ambiguity,
    encode_comparison,
};
pub(crate) use ranked::improve;
pub use techniques::{Earnings, Finds, Ledger, Technique};

use self::bounds::{Bounds, Goal, Known, Reporter};
use self::folded::Fold;
use crate::base::{Error, Guard, Result, Stop};
use crate::formula::Encodings;
use crate::lower::Problem;
use crate::model::{Constraint, Kind, Model, Outcome, Rows, Rule, Scope, Status, Word};

/// The SAT solver to use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// varisat, in this process.
    #[default]
    Varisat,
    /// CaDiCaL, in this process. Needs the cargo feature `cadical`.
    Cadical,
    /// A command line, which is given a DIMACS file in place of `{}` or else as its last argument.
    Command(String),
}

impl Solver {
    /// Fails if this build lacks it.
    pub(crate) fn check_available(&self) -> Result<()> {
        sat::check_available(self)
    }
}

/// How to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// [`Method::Priced`], except with a [`Solver::Command`].
    #[default]
    Auto,
    /// A portfolio. Its main search takes bounds, pruning and improvement from prices on what links the rows, where the
    /// model allows, and is otherwise plain. Swaps and clause learning work beside it.
    Priced,
    /// SAT search alone.
    Plain,
    /// The portfolio's local search alone, on one thread. It proves nothing that is not plain, so it needs a stop.
    Swaps,
    /// The portfolio's clause learning alone, on one thread.
    Learning,
    /// The portfolio's branch and cut alone, on one thread.
    Cuts,
}

/// The settings of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Ends the search, which then returns the best solution so far.
    pub stop: Stop,
    /// How many threads to use. With one, a search that is not stopped repeats exactly.
    pub threads: usize,
    /// Seeds the random choices.
    pub seed: u64,
    /// How to search.
    pub method: Method,
    /// The SAT solver.
    pub solver: Solver,
    /// Whether formulas have the clauses that let unit propagation reach GAC.
    pub gac: bool,
    /// Whether formulas put interchangeable rows in order.
    pub break_symmetry: bool,
    /// Whether SAT search compacts automata, and unfolds small grammars. If not, they get the papers' own clauses.
    pub compact: bool,
    /// How SAT search writes counts, at-most-one and weighted sums.
    pub encodings: Encodings,
    /// An earlier roster, of which as few cells as possible change. An empty row is somebody who was not in it.
    ///
    /// The cost, its bound and [`Status::Optimal`] are then for solutions with that few changes. In a plan with no
    /// `cost of shortfall`, filling comes before the changes.
    pub near: Option<Vec<Vec<String>>>,
    /// A roster to begin from, legal or not. The result is no dearer than a legal one. It is not used with `near`.
    pub start: Option<Vec<Vec<String>>>,
    /// For [`solve_all`]: the highest objective to list.
    pub bound: Option<i64>,
    /// The techniques to leave out. A search that is left with none that can finish needs a stop.
    pub without: Vec<Technique>,
    /// Where to record what each technique costs and finds.
    pub ledger: Option<Ledger>,
}

impl Default for SolveOptions {
    fn default() -> Self {
        SolveOptions {
            stop: Stop::default(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            method: Method::Auto,
            solver: Solver::Varisat,
            gac: true,
            break_symmetry: true,
            compact: true,
            encodings: Encodings::default(),
            near: None,
            start: None,
            bound: None,
            without: vec![],
            ledger: None,
        }
    }
}

/// Where a search stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of rows in the best solution, once there is one.
    pub rows: Option<usize>,
    /// With [`Rows::Min`]: no solution has fewer rows.
    pub rows_bound: Option<usize>,
    /// The cost of the best solution.
    pub objective: Option<i64>,
    /// No solution with that many rows costs less.
    pub bound: Option<i64>,
}

/// Hears of each better solution and bound.
pub(crate) type Listener<'a> = &'a mut (dyn FnMut(&Progress) + Send);

/// Finds the best solution.
///
/// Near an earlier roster, `before_changes` is minimised first.
pub(crate) fn search(
    model: &Model,
    options: &SolveOptions,
    before_changes: Option<&Objective>,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    let is_usual = options.method == Method::Auto && options.solver == Solver::Varisat;
    if is_usual
        && options.near.is_none()
        && options.start.is_none()
        && let Some(outcome) = lengths::by_table(model, report, guard)?
    {
        return Ok(outcome);
    }
    match model.range {
        Some(_) => lengths::shortest_of_cheapest(model, options, report, guard),
        None => search_cells(model, options, before_changes, report, guard),
    }
}

/// Like [`search`], where a word is as good as any other of its cost.
fn search_cells(
    model: &Model,
    options: &SolveOptions,
    before_changes: Option<&Objective>,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    let report = std::sync::Mutex::new(report);
    let report = |progress: &Progress| bounds::lock(&report)(progress);
    let search = Search { model, options, reporter: &Reporter::new(&report) };
    match &options.near {
        Some(roster) => search.near(roster, before_changes, guard),
        None => search.outcome(search.start(guard)?, guard),
    }
}

#[derive(Clone, Copy)]
struct Search<'a> {
    model: &'a Model,
    options: &'a SolveOptions,
    reporter: &'a Reporter<'a>,
}

impl Search<'_> {
    fn outcome(self, start: Known, guard: &Guard) -> Result<Outcome> {
        match self.model.rows {
            Rows::Fixed(rows) => self.concluded(self.at_row_count(rows, start, guard)?, true),
            Rows::Min => {
                let (known, fewest) = self.with_fewest_rows(start, guard)?;
                let is_settled = known.best.as_ref().is_some_and(|best| best.rows.len() == fewest);
                Ok(Outcome { rows_bound: Some(fewest), ..self.concluded(known, is_settled)? })
            }
        }
    }

    /// `is_settled` says whether what comes before the cost is proved too.
    fn concluded(self, known: Known, is_settled: bool) -> Result<Outcome> {
        let status = match &known.best {
            Some(_) if known.is_proved() && is_settled => Status::Optimal,
            Some(_) => Status::Feasible,
            None if known.is_proved() => Status::Infeasible,
            None => Status::Unknown,
        };
        if let (None, Some(failure)) = (&known.best, &known.solver_failure) {
            return Err(Error::Solver(failure.clone()));
        }
        Ok(Outcome {
            objective: known.best.as_ref().map(|best| best.value).filter(|_| self.model.has_objective),
            bound: known.finite_bound().filter(|_| self.model.has_objective),
            rows: known
                .best
                .iter()
                .flat_map(|best| best.rows.iter())
                .map(|row| self.model.spell(row))
                .collect(),
            solver_failure: known.solver_failure,
            notes: known.notes,
            ..Outcome::empty(status)
        })
    }

    fn uses_prices(self) -> bool {
        match self.options.method {
            Method::Auto => !matches!(self.options.solver, Solver::Command(_)),
            method => method == Method::Priced,
        }
    }

    /// Minimises the objective over solutions with this many rows, going on from what is known.
    fn at_row_count(self, rows: usize, known: Known, guard: &Guard) -> Result<Known> {
        let presolved = match self.uses_prices().then(|| presolve::presolved(self.model, rows, guard)) {
            Some(Ok(presolved)) => presolved,
            // The search itself will say so, or meet the same fault in the user's own terms.
            _ => None,
        };
        let search = Search { model: presolved.as_ref().unwrap_or(self.model), ..self };
        Bounds::judged_by(self.model, search, Goal::Cost, known, guard, |bounds, guard| {
            search.minimise(rows, bounds, guard)
        })
    }

    fn minimise(self, rows: usize, bounds: &Bounds, guard: &Guard) -> Result<()> {
        if rows == 0 && self.model.rows_named() == 0 && bounds.try_offer(&[] as &[Word], guard)? {
            bounds.raise_bound(i64::MAX);
            return Ok(());
        }
        let alone = |technique, member: portfolio::Method| {
            self.options
                .run(technique, || member(&portfolio::lowered(rows, bounds, guard)?, bounds, guard))
                .map(drop)
        };
        match self.options.method {
            Method::Swaps if rows > 0 => alone(Technique::Swaps, swaps::search),
            Method::Cuts if rows > 0 => alone(Technique::Cuts, cutting::search),
            Method::Learning => alone(Technique::Learning, learning::search),
            _ if self.uses_prices() => self.by_portfolio(rows, bounds, guard),
            _ => self
                .options
                .run(Technique::Plain, || plain::search(rows, self.options.threads, bounds, guard))
                .map(drop),
        }
    }

    /// The main search is by prices where they can settle the model, and otherwise by SAT.
    fn by_portfolio(self, rows: usize, bounds: &Bounds, guard: &Guard) -> Result<()> {
        let options = self.options;
        let by_sat = |guard: &Guard| options.run(Technique::Plain, || plain::search(rows, 1, bounds, guard));
        if let Some(folds) = Fold::all(self.model, rows) {
            let main = |guard: &Guard| folded::search(&folds, rows, bounds, guard).map(Some);
            return portfolio::search(rows, None, bounds, main, guard);
        }
        if !suits_prices(self.model) {
            return portfolio::search(rows, None, bounds, by_sat, guard);
        }
        match options.run(Technique::Prices, || portfolio::lowered(rows, bounds, guard))? {
            Some(problem) => self.by_prices(problem, &by_sat, bounds, guard),
            None => portfolio::search(rows, None, bounds, by_sat, guard),
        }
    }

    /// Begins again on a smaller problem whenever a solution shows that much of this one is too dear.
    fn by_prices(
        self,
        mut problem: Problem,
        by_sat: &(dyn Fn(&Guard) -> Result<Option<()>> + Sync),
        bounds: &Bounds,
        guard: &Guard,
    ) -> Result<()> {
        loop {
            let mark = problem.cost_that_hardens().filter(|_| self.options.uses(Technique::Hardening));
            let has_passed_mark = || bounds.best().zip(mark).is_some_and(|(best, mark)| best.value <= mark);
            if !has_passed_mark() {
                let main = |guard: &Guard| {
                    if priced::search(&problem, bounds, guard)? { Ok(Some(())) } else { by_sat(guard) }
                };
                let until_mark = guard.with_stop(bounds.stop_at(mark, &guard.stop));
                match portfolio::search(problem.rows, Some(&problem), bounds, main, &until_mark) {
                    Err(Error::Stopped) if has_passed_mark() => guard.poll()?,
                    result => return result,
                }
            }
            self.options.run(Technique::Hardening, || {
                problem.hardened(bounds.cutoff(), guard).map(|hard| problem = hard)
            })?;
        }
    }
}

/// With nothing to minimise, prices only help to meet a demand, and only while the languages run along the rows.
/// Otherwise the model is a puzzle, and clause learning is the better at those.
fn suits_prices(model: &Model) -> bool {
    let is_across = |constraint: &&Constraint| match &constraint.place.scope {
        Scope::Cells(cells) => cells.iter().any(|cell| cell.0 != cells[0].0),
        scope => !scope.is_rows() && model.rows != Rows::Fixed(1),
    };
    let mut across = model.constraints.iter().filter(is_across);
    let is_grid = |constraint: &Constraint| {
        matches!(constraint.place.scope, Scope::All | Scope::EachColumn)
            && !matches!(constraint.kind, Kind::Each(Rule::Sum(_)))
    };
    model.has_objective
        || if model.needs().next().is_some() { !across.any(is_grid) } else { across.next().is_none() }
}

//! Propagation and clause learning on the bounds of whole numbers (Ohrimenko, Stuckey and Codish, 2009).

use std::collections::BinaryHeap;

use super::activity::Activity;
use super::clauses::Clauses;
use super::inequalities::{Inequalities, Inequality};
use super::program::{Program, Role, Row, Variable};
use super::trail::{Atom, Reason, Trail};
use crate::base::{Error, Result, Worker};

/// About the work of looking at one term or one watch.
const WORK_PER_LOOK: usize = 6;
/// Rows over wide ranges can tighten each other a unit at a time. Past so many entries the search gives up.
const LONGEST_TRAIL: usize = 1 << 22;

pub(super) struct Solver {
    pub trail: Trail,
    inequalities: Inequalities,
    pub clauses: Clauses,
    /// What the relaxation has derived, each with the length of the trail at that time.
    derived: Vec<(Inequality, usize)>,
    /// The entries that propagation has seen.
    seen: usize,
    activity: Activity,
    /// By variable: the value to try first.
    pub phases: Vec<i64>,
    /// Whether it is proved that nothing is left within the bounds.
    pub is_exhausted: bool,
    pub conflicts: u64,
    /// For the analysis of a conflict, by entry: the value of it that the conflict needs, if any.
    needed: Vec<Option<i64>>,
}

/// Atoms that hold, and that cannot all hold.
pub(super) type Conflict = Vec<Atom>;

impl Solver {
    /// `objective` is a row beside the program's.
    pub fn new(program: &Program, objective: &Row, random: &mut fastrand::Rng) -> Solver {
        let trail = Trail::new(&program.bounds);
        let variables = program.bounds.len();
        let first_score = |&role: &Role| (random.f64() + f64::from(role == Role::Choice)) * 1e-3;
        let cheapest = |(&(low, high), &cost): (&(i64, i64), &i64)| if cost < 0 { high } else { low };
        Solver {
            inequalities: Inequalities::new(program.rows.iter().chain([objective]), variables, &trail),
            clauses: Clauses::new(variables),
            derived: vec![],
            seen: 0,
            activity: Activity::new(program.roles.iter().map(first_score).collect()),
            phases: program.bounds.iter().zip(&program.costs).map(cheapest).collect(),
            is_exhausted: false,
            conflicts: 0,
            needed: vec![],
            trail,
        }
    }

    /// Draws all consequences, and learns from the conflicts on the way. Returns whether there were none.
    pub fn settle(&mut self, worker: &Worker) -> Result<bool> {
        let before = self.conflicts;
        while !self.is_exhausted
            && let Some(conflict) = self.propagate(worker)?
        {
            self.learn(conflict, worker)?;
        }
        Ok(self.conflicts == before)
    }

    fn propagate(&mut self, worker: &Worker) -> Result<Option<Conflict>> {
        loop {
            let mut work = 0;
            let mut broken = None;
            while broken.is_none() && self.seen < self.trail.entries.len() {
                let entry = self.trail.entries[self.seen];
                self.seen += 1;
                work += 4 + 2 * self.inequalities.see(&entry);
                broken = self.clauses.propagate(entry.atom.side, &mut self.trail, &mut work);
            }
            worker.spend(WORK_PER_LOOK * work)?;
            if let Some(clause) = broken {
                return Ok(Some(self.explained(None, Reason::Clause(clause), self.trail.entries.len())));
            }
            if self.seen > LONGEST_TRAIL {
                return Err(Error::Unsupported("the ranges are too wide to propagate".into()));
            }
            let Some((number, slack)) = self.inequalities.next() else { return Ok(None) };
            if slack < 0 {
                return Ok(Some(self.explained(None, Reason::Inequality(number), self.trail.entries.len())));
            }
            let inequality = &self.inequalities.all[number as usize];
            inequality.tighten(slack.into(), Reason::Inequality(number), &mut self.trail);
            worker.spend(WORK_PER_LOOK * inequality.terms.len())?;
        }
    }

    /// Tightens bounds by an inequality that every solution keeps, or learns from it. Returns whether anything followed.
    pub fn apply(&mut self, inequality: Inequality, worker: &Worker) -> Result<bool> {
        let length = self.trail.entries.len();
        let slack = inequality.slack(&self.trail);
        if slack < 0 {
            let mut conflict = vec![];
            inequality.explain(None, length, &self.trail, &mut conflict);
            return self.learn(conflict, worker).map(|()| true);
        }
        inequality.tighten(slack, Reason::Derived(self.derived.len() as u32), &mut self.trail);
        let has_tightened = self.trail.entries.len() > length;
        self.derived.extend((has_tightened && self.trail.level() > 0).then_some((inequality, length)));
        Ok(has_tightened)
    }

    /// Makes an atom hold from now on.
    pub fn assert(&mut self, atom: Atom) {
        self.undo_to(0);
        if self.trail.fails(atom) {
            self.is_exhausted = true;
        } else if !self.trail.holds(atom) {
            self.trail.push(atom, Reason::Decision);
        }
    }

    pub fn undo_to(&mut self, level: usize) {
        let kept = self.trail.length_at(level);
        for (index, entry) in self.trail.entries.iter().enumerate().skip(kept) {
            if index < self.seen {
                self.inequalities.forget(entry);
            }
            let variable = entry.atom.side.variable();
            let (low, high) = self.trail.bounds(variable);
            self.phases[variable] = self.phases[variable].clamp(low, high);
            self.activity.insert(variable);
        }
        self.seen = self.seen.min(kept);
        self.derived.truncate(self.derived.partition_point(|&(_, length)| length < kept));
        self.trail.undo_to(level);
    }

    /// Moves the most active open variable toward its phase. `None` if all but `spared` are fixed.
    pub fn most_active(&mut self, spared: Variable) -> Option<Atom> {
        loop {
            let variable = self.activity.top()?;
            let (low, high) = self.trail.bounds(variable);
            if low < high && variable != spared {
                let phase = self.phases[variable].clamp(low, high);
                return Some(if phase > low {
                    Atom::at_least(variable, phase)
                } else {
                    Atom::at_most(variable, low)
                });
            }
            self.activity.pop();
        }
    }

    /// The atoms by which a reason implies an atom, or with none a contradiction, after so many entries.
    fn explained(&mut self, implied: Option<Atom>, reason: Reason, length: usize) -> Vec<Atom> {
        let mut atoms = vec![];
        match reason {
            Reason::Decision => {}
            Reason::Clause(number) => {
                let clause = &mut self.clauses.all[number as usize];
                clause.was_used = true;
                let others = clause
                    .atoms
                    .iter()
                    .filter(|atom| implied.is_none_or(|implied| implied.side != atom.side));
                atoms.extend(others.map(|atom| atom.negated()));
            }
            Reason::Inequality(number) => {
                self.inequalities.all[number as usize].explain(implied, length, &self.trail, &mut atoms)
            }
            Reason::Derived(number) => {
                let (inequality, length) = &self.derived[number as usize];
                inequality.explain(implied, *length, &self.trail, &mut atoms)
            }
        }
        atoms
    }

    fn size_of(&self, reason: Reason) -> usize {
        match reason {
            Reason::Decision => 0,
            Reason::Clause(number) => self.clauses.all[number as usize].atoms.len(),
            Reason::Inequality(number) => self.inequalities.all[number as usize].terms.len(),
            Reason::Derived(number) => self.derived[number as usize].0.terms.len(),
        }
    }

    /// Learns a clause, goes back to where it has one open atom, and makes that hold.
    fn learn(&mut self, conflict: Conflict, worker: &Worker) -> Result<()> {
        self.conflicts += 1;
        self.activity.decay();
        let mut causes = self.first_cut(conflict, worker)?;
        self.drop_implied(&mut causes, worker)?;
        let level_of = |&(index, _): &(usize, Atom)| self.trail.entries[index].level as usize;
        let levels = causes.chunk_by(|a, b| level_of(a) == level_of(b)).count();
        let back_to = causes.get(1).map_or(0, level_of);
        let atoms: Vec<Atom> = causes.iter().map(|(_, atom)| atom.negated()).collect();
        match atoms[..] {
            [] => self.is_exhausted = true,
            [only] => self.assert(only),
            [first, ..] => {
                self.undo_to(back_to);
                let number = self.clauses.add(atoms, levels);
                self.trail.push(first, Reason::Clause(number));
            }
        }
        Ok(())
    }

    /// Replaces atoms by their reasons until one is left of the latest level. They come with their entries, the latest
    /// first, and stay marked as needed.
    fn first_cut(&mut self, conflict: Conflict, worker: &Worker) -> Result<Vec<(usize, Atom)>> {
        self.needed.resize(self.needed.len().max(self.trail.entries.len()), None);
        let mut open = BinaryHeap::new();
        let mut atoms = conflict;
        loop {
            for atom in atoms {
                let Some(index) = self.trail.origin(atom) else { continue };
                if self.needed[index].is_none() {
                    open.push(index);
                    self.activity.bump(atom.side.variable());
                }
                self.needed[index] = self.needed[index].max(Some(atom.value));
            }
            let Some(latest) = open.pop() else { return Ok(vec![]) };
            let entry = self.trail.entries[latest];
            if open.peek().is_none_or(|&next| self.trail.entries[next].level < entry.level) {
                open.push(latest);
                break;
            }
            let value = self.needed[latest].take().unwrap_or(entry.atom.value);
            atoms = self.explained(Some(Atom { value, ..entry.atom }), entry.reason, latest);
            worker.spend(100 + 2 * WORK_PER_LOOK * self.size_of(entry.reason) + 30 * atoms.len())?;
        }
        let cause = |index: usize| {
            let atom = self.trail.entries[index].atom;
            (index, Atom { value: self.needed[index].unwrap_or(atom.value), ..atom })
        };
        Ok(open.into_sorted_vec().into_iter().rev().map(cause).collect())
    }

    /// Drops the causes that follow from the others, or from a tighter bound on their side. It clears the marks.
    fn drop_implied(&mut self, causes: &mut Vec<(usize, Atom)>, worker: &Worker) -> Result<()> {
        let mut is_kept = vec![];
        let mut sides = rustc_hash::FxHashSet::default();
        for (place, &(index, atom)) in causes.iter().enumerate() {
            let reason = self.trail.entries[index].reason;
            // A long reason is seldom within the clause, and takes long to find that out.
            let is_worth_a_look =
                place > 0 && reason != Reason::Decision && self.size_of(reason) <= 2 * causes.len() + 8;
            let mut is_implied = false;
            if is_worth_a_look {
                worker.spend(40 + WORK_PER_LOOK * self.size_of(reason))?;
                is_implied = self.explained(Some(atom), reason, index).iter().all(|&cause| {
                    self.trail.origin(cause).is_none_or(|origin| self.needed[origin] >= Some(cause.value))
                });
            }
            is_kept.push(!is_implied && sides.insert(atom.side));
        }
        for &(index, _) in causes.iter() {
            self.needed[index] = None;
        }
        let mut is_kept = is_kept.into_iter();
        causes.retain(|_| is_kept.next() == Some(true));
        Ok(())
    }
}

//! Learnt clauses over bounds, each with two watched atoms (Moskewicz and others, 2001).

use super::trail::{Atom, Reason, Side, Trail};

/// A clause over so few levels is kept for good (Audemard and Simon, 2009).
const GLUE: usize = 2;

pub(super) struct Clause {
    /// One of them holds. The first two are watched.
    pub atoms: Vec<Atom>,
    /// The levels that it had when it was learnt.
    levels: usize,
    pub was_used: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// The watched atom fails once the side reaches this.
    value: i64,
    /// While this holds, the clause needs no look.
    blocker: Atom,
}

pub(super) struct Clauses {
    pub all: Vec<Clause>,
    /// By side.
    watches: Vec<Vec<Watch>>,
}

impl Clauses {
    pub fn new(variables: usize) -> Clauses {
        Clauses { all: vec![], watches: vec![vec![]; 2 * variables] }
    }

    /// It has two atoms or more.
    pub fn add(&mut self, atoms: Vec<Atom>, levels: usize) -> u32 {
        let number = self.all.len() as u32;
        self.watch(number, atoms[0], atoms[1]);
        self.watch(number, atoms[1], atoms[0]);
        self.all.push(Clause { atoms, levels, was_used: true });
        number
    }

    fn watch(&mut self, clause: u32, atom: Atom, blocker: Atom) {
        let Atom { side, value } = atom.negated();
        self.watches[side.index()].push(Watch { clause, value, blocker });
    }

    /// Visits the clauses in which a side's new bound makes a watched atom fail. Returns one that is broken, if any.
    pub fn propagate(&mut self, side: Side, trail: &mut Trail, work: &mut usize) -> Option<u32> {
        let mut watches = std::mem::take(&mut self.watches[side.index()]);
        let mut broken = None;
        *work += watches.len();
        watches.retain_mut(|watch| {
            if broken.is_some() || trail.lower(side) < watch.value || trail.holds(watch.blocker) {
                return true;
            }
            let atoms = &mut self.all[watch.clause as usize].atoms;
            if atoms[0].side == side.opposite() {
                atoms.swap(0, 1);
            }
            let other = atoms[0];
            watch.blocker = other;
            if trail.holds(other) {
                return true;
            }
            let open = atoms[2..].iter().position(|&atom| !trail.fails(atom));
            *work += 4 + open.unwrap_or(atoms.len());
            match open {
                Some(index) => {
                    atoms.swap(1, 2 + index);
                    let watched = atoms[1];
                    self.watch(watch.clause, watched, other);
                }
                None if trail.fails(other) => broken = Some(watch.clause),
                None => trail.push(other, Reason::Clause(watch.clause)),
            }
            open.is_none()
        });
        self.watches[side.index()] = watches;
        broken
    }

    /// Before any decision: drops the clauses that hold, and the worse half of those that have lain idle.
    pub fn reduce(&mut self, trail: &Trail) {
        let mut clauses = std::mem::take(&mut self.all);
        clauses.retain(|clause| !clause.atoms.iter().any(|&atom| trail.holds(atom)));
        clauses.sort_by_key(|clause| (clause.levels > GLUE, !clause.was_used, clause.levels));
        let glued = clauses.partition_point(|clause| clause.levels <= GLUE);
        clauses.truncate(glued + (clauses.len() - glued) / 2);
        for watches in &mut self.watches {
            watches.clear();
        }
        for Clause { mut atoms, levels, .. } in clauses {
            atoms.retain(|&atom| !trail.fails(atom));
            let number = self.add(atoms, levels);
            self.all[number as usize].was_used = false;
        }
    }
}

//! The encodings that a user may choose between.

use std::fmt;

/// How to write counts, at-most-one, weighted sums and automata as clauses. `None` leaves the choice to gramsat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encodings {
    /// For demand, and for sums whose weights are all equal. By default a totalizer.
    pub cardinality: Option<Cardinality>,
    /// For the symbols of a cell. By default pairwise, and a ladder for a large alphabet.
    pub at_most_one: Option<AtMostOne>,
    /// For other sums, and the bound on the objective. By default a generalised totalizer, or an adder where that
    /// would be large.
    pub pseudo_boolean: Option<PseudoBoolean>,
    /// For automata, tables and unfolded grammars. By default the ternary clauses.
    pub regular: Option<Regular>,
}

/// An encoding of how many literals are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cardinality {
    /// Bailleux and Boufkhad (2003).
    Totalizer,
    /// The sequential counter of Sinz (2005).
    Sequential,
    /// Batcher's odd-even sorting network, with only the comparators that a bound depends on.
    Network,
}

/// An encoding that lets at most one literal be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AtMostOne {
    /// A clause for each pair.
    Pairwise,
    /// Gent and Nightingale (2004).
    Ladder,
    /// Klieber and Kwon (2007).
    Commander,
    /// Nguyen and Mai (2015).
    Bimander,
    /// Prestwich (2007).
    Bitwise,
    /// Chen (2010).
    Product,
}

/// An encoding of a weighted sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PseudoBoolean {
    /// The generalised totalizer of Joshi, Martins and Manquinho (2015).
    Gte,
    /// A binary adder, after Warners (1998).
    Adder,
    /// The dynamic polynomial watchdog of Paxian, Reimer and Becker (2018).
    Dpw,
    /// A reduced ordered decision diagram, after Abío and others (2012). Unit propagation reaches GAC.
    Bdd,
}

/// An encoding of an automaton. All but the first are after Abío, Gange, Mayer-Eichberger and Stuckey (2016).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regular {
    /// The clauses of Quimper and Walsh (2007).
    Ternary,
    /// A variable for each state only, and one clause for each transition.
    Minimal,
    /// A variable for each state only, and unit propagation finds any inconsistency.
    Genminisat,
    /// Unit propagation finds every implied literal, of states and transitions too.
    Complete,
}

/// Gives a choice the list of its values, and the names that they have on the command line.
macro_rules! named {
    ($choice:ident: $($value:ident),+) => {
        impl $choice {
            /// Every value. Each is displayed as its name on the command line.
            pub const ALL: &[$choice] = &[$($choice::$value),+];
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&format!("{self:?}").to_lowercase())
            }
        }
    };
}

named!(Cardinality: Totalizer, Sequential, Network);
named!(AtMostOne: Pairwise, Ladder, Commander, Bimander, Bitwise, Product);
named!(PseudoBoolean: Gte, Adder, Dpw, Bdd);
named!(Regular: Ternary, Minimal, Genminisat, Complete);

impl Encodings {
    /// The flags that ask for these choices, each with its value.
    pub(crate) fn flags(&self) -> impl Iterator<Item = String> {
        [
            self.cardinality.map(|choice| format!("--card {choice}")),
            self.at_most_one.map(|choice| format!("--amo {choice}")),
            self.pseudo_boolean.map(|choice| format!("--pb {choice}")),
            self.regular.map(|choice| format!("--regular {choice}")),
        ]
        .into_iter()
        .flatten()
    }
}

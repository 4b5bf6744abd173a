//! How to write a formula.

use std::sync::mpsc::Sender;

use super::Base;
use crate::base::Stop;
use crate::formula::{Compaction, Encoding, Encodings};

/// A file format for other solvers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// CNF, for SAT solvers and model counters.
    #[default]
    Dimacs,
    /// The format of the pseudo-Boolean competition.
    Opb,
    /// The format of the MaxSAT Evaluation since 2022.
    Wcnf,
    /// CPLEX LP, for integer programming solvers.
    Lp,
    /// A ground answer set program, for clingo.
    Asp,
}

impl Format {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether it has nothing but clauses, so that counts and sums need an encoding.
    pub(super) fn is_clausal(self) -> bool {
        matches!(self, Format::Dimacs | Format::Wcnf)
    }

    /// Whether circuits are written as clauses, and not in a form of the format's own.
    pub(super) fn decomposes_circuits(self) -> bool {
        self.is_clausal() || self == Format::Opb
    }
}

/// How to write a formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The file format.
    pub format: Format,
    /// Whether to add what lets unit propagation reach GAC.
    pub gac: bool,
    /// Whether to put interchangeable rows in order.
    pub break_symmetry: bool,
    /// Whether to write the smallest formula that propagates as well, in place of the papers' own clauses.
    pub compact: bool,
    /// How DIMACS and WCNF write counts, at-most-one and weighted sums.
    pub encodings: Encodings,
    /// Whether to turn each grammar into its minimal automaton first.
    pub unfold: bool,
    /// Requires the objective to be at most this.
    pub bound: Option<i64>,
    /// Whether an OPB header has the fields `#equal=` and `intsize=`, which older solvers reject.
    pub opb_2024: bool,
    /// Whether WCNF is written as before 2022, with a line `p wcnf`.
    pub wcnf_header: bool,
    /// A formula to add the model to.
    pub into: Option<Base>,
    /// Whether to write the formula of a [certificate](crate::certify), which no other option here changes.
    pub for_proof: bool,
    /// Where to send what may keep some solver from reading the formula, and each option that does nothing.
    pub warn_to: Option<Sender<String>>,
    /// Ends the call with [`Error::Stopped`](crate::Error::Stopped).
    pub stop: Stop,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        EncodeOptions {
            format: Format::Dimacs,
            gac: true,
            break_symmetry: true,
            compact: false,
            encodings: Encodings::default(),
            unfold: false,
            bound: None,
            opb_2024: false,
            wcnf_header: false,
            into: None,
            for_proof: false,
            warn_to: None,
            stop: Stop::default(),
        }
    }
}

impl EncodeOptions {
    pub(super) fn encoding(&self) -> Encoding {
        Encoding {
            choices: self.encodings,
            compaction: if self.compact { Compaction::All } else { Compaction::None },
            gac: self.gac,
            breaks_symmetry: self.break_symmetry,
            has_labels: true,
            is_pseudo_boolean: !self.format.is_clausal(),
            has_objective: self.format != Format::Dimacs || self.bound.is_some(),
            bound: self.bound,
            ..Encoding::default()
        }
    }

    /// The flags that ask for these options.
    pub(super) fn flags(&self) -> Vec<String> {
        let switches = [
            (!self.gac, "--no-gac"),
            (!self.break_symmetry, "--no-symmetry"),
            (self.compact, "--compact"),
            (self.unfold, "--unfold"),
            (self.opb_2024, "--opb-2024"),
            (self.wcnf_header, "--wcnf-header"),
        ];
        let mut flags = vec![format!("--format {}", self.format.name())];
        flags.extend(switches.into_iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| flag.to_owned()));
        flags.extend(self.encodings.flags());
        flags.extend(self.into.iter().flat_map(Base::flags));
        flags.extend(self.bound.map(|bound| format!("--bound {bound}")));
        flags
    }

    pub(super) fn warn(&self, warning: String) {
        if let Some(listener) = &self.warn_to {
            _ = listener.send(warning);
        }
    }

    /// A warning for each flag that does nothing in the format.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let is_idle = |flag: &String| {
            !if flag.starts_with("--regular") {
                self.format.decomposes_circuits()
            } else {
                self.format.is_clausal()
            }
        };
        let mut idle: Vec<String> = self.encodings.flags().filter(is_idle).collect();
        idle.extend((self.opb_2024 && self.format != Format::Opb).then(|| "--opb-2024".into()));
        idle.extend((self.wcnf_header && self.format != Format::Wcnf).then(|| "--wcnf-header".into()));
        idle.iter().map(|flag| format!("{flag} does nothing for the format {}", self.format.name())).collect()
    }
}

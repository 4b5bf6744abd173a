//! The syntax of a proof for VeriPB, in version 3 of its format.
//!
//! Constraints have numbers: first the formula's, where an equality is two, and then each one that is derived.

use std::io::Write;

use crate::base::Result;
use crate::formula::Lit;

pub(super) type Id = u64;

/// Literals with their coefficients.
pub(super) type Terms = Vec<(Lit, i64)>;

/// What a whole proof shows.
pub(super) enum Conclusion {
    Nothing,
    Satisfiable,
    Unsatisfiable(Id),
    /// The least objective, with the constraint that says so, and the logged solution's objective.
    Bounds(i64, Id, Option<i64>),
    /// For a formula with an objective, from this contradiction.
    NoBound(Id),
}

pub(super) struct Log<'a> {
    out: &'a mut dyn Write,
    last: Id,
    digits: itoa::Buffer,
}

/// A sum of constraints in the making.
///
/// The checker merges whole constraints at each addition. So they are added as a balanced tree, and not in a row.
pub(super) struct Sum<'l, 'a> {
    log: &'l mut Log<'a>,
    count: u64,
}

pub(super) fn negated(terms: &[(Lit, i64)]) -> Terms {
    terms.iter().map(|&(lit, weight)| (lit, -weight)).collect()
}

impl<'a> Log<'a> {
    pub fn begin(out: &'a mut dyn Write, constraints: Id) -> Result<Self> {
        writeln!(
            out,
            "pseudo-Boolean proof version 3.0\n% written by gramsat {}",
            env!("CARGO_PKG_VERSION")
        )?;
        writeln!(out, "f {constraints};")?;
        Ok(Log { out, last: constraints, digits: itoa::Buffer::new() })
    }

    fn text(&mut self, text: &str) -> Result<()> {
        Ok(self.out.write_all(text.as_bytes())?)
    }

    fn number(&mut self, before: &str, number: impl itoa::Integer) -> Result<()> {
        self.text(before)?;
        Ok(self.out.write_all(self.digits.format(number).as_bytes())?)
    }

    fn literal(&mut self, lit: Lit) -> Result<()> {
        self.number(if lit < 0 { " ~x" } else { " x" }, lit.unsigned_abs())
    }

    fn inequality(&mut self, rule: &str, terms: &[(Lit, i64)], min: i64) -> Result<()> {
        self.text(rule)?;
        terms
            .iter()
            .try_for_each(|&(lit, weight)| self.number(" ", weight).and_then(|()| self.literal(lit)))?;
        self.number(" >= ", min)
    }

    /// Ends a line that derives a constraint.
    fn derived(&mut self, end: &str) -> Result<Id> {
        self.last += 1;
        self.text(end).map(|()| self.last)
    }

    /// The other variables must follow by unit propagation.
    pub fn solution(&mut self, literals: impl IntoIterator<Item = Lit>) -> Result<()> {
        self.text("sol")?;
        literals.into_iter().try_for_each(|lit| self.literal(lit))?;
        self.text(";\n")
    }

    /// An inequality whose negation unit propagation refutes.
    pub fn by_propagation(&mut self, terms: &[(Lit, i64)], min: i64) -> Result<Id> {
        self.inequality("rup", terms, min).and_then(|()| self.derived(";\n"))
    }

    /// An inequality that any assignment can be made to keep, by making a fresh literal true.
    pub fn by_setting(&mut self, terms: &[(Lit, i64)], min: i64, lit: Lit) -> Result<Id> {
        self.inequality("red", terms, min)?;
        self.literal_as_witness(lit)?;
        self.derived(";\n")
    }

    fn literal_as_witness(&mut self, lit: Lit) -> Result<()> {
        self.number(" : x", lit.unsigned_abs())?;
        self.text(if lit > 0 { " -> 1" } else { " -> 0" })
    }

    /// Opens a proof by contradiction that the terms sum to more than `max`, and returns that they do not.
    pub fn assume_at_most(&mut self, terms: &[(Lit, i64)], max: i64) -> Result<Id> {
        self.inequality("pbc", terms, max + 1).and_then(|()| self.derived(" : subproof\n"))
    }

    /// Closes the last one that is open, and returns what it set out to prove.
    pub fn refute(&mut self, contradiction: Id) -> Result<Id> {
        self.number("qed : ", contradiction).and_then(|()| self.derived(";\n"))
    }

    pub fn delete(&mut self, id: Id) -> Result<()> {
        self.number("deld ", id).and_then(|()| self.text(";\n"))
    }

    pub fn sum(&mut self) -> Result<Sum<'_, 'a>> {
        self.text("pol").map(|()| Sum { log: self, count: 0 })
    }

    pub fn conclude(self, conclusion: Conclusion) -> Result<()> {
        let conclusion = match conclusion {
            Conclusion::Nothing => "NONE".to_owned(),
            Conclusion::Satisfiable => "SAT".into(),
            Conclusion::Unsatisfiable(id) => format!("UNSAT : {id}"),
            Conclusion::Bounds(least, id, Some(cost)) => format!("BOUNDS {least} : {id} {cost}"),
            Conclusion::Bounds(least, id, None) => format!("BOUNDS {least} : {id} INF"),
            Conclusion::NoBound(id) => format!("BOUNDS INF : {id} INF"),
        };
        Ok(writeln!(self.out, "output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;")?)
    }
}

impl Sum<'_, '_> {
    pub fn add(&mut self, id: Id, factor: i128) -> Result<()> {
        if factor == 0 {
            return Ok(());
        }
        self.log.number(" ", id)?;
        if factor > 1 {
            self.log.number(" ", factor).and_then(|()| self.log.text(" *"))?;
        }
        self.count += 1;
        (0..self.count.trailing_zeros()).try_for_each(|_| self.log.text(" +"))
    }

    /// An equality is `id` for at least, and the next for at most. The factor may have either sign.
    pub fn add_equality(&mut self, id: Id, factor: i128) -> Result<()> {
        self.add(id + Id::from(factor < 0), factor.abs())
    }

    pub fn finish(self) -> Result<Id> {
        (1..self.count.count_ones()).try_for_each(|_| self.log.text(" +"))?;
        self.log.derived(";\n")
    }
}

//! Constraints on one sequence.

use super::Validator;
use super::at::At;
use super::constraint::within_totals;
use super::matrix::Extent;
use crate::base::Result;
use crate::instance::{self, Among, Constraint, Cyclic, Linear, Max, Open, Statement, Tuples};
use crate::model::{
    Band, Distance, Grammar, Matches, Profile, Rule, Run, Soft, Stretch, Sum, Table, Weights,
};

impl Constraint {
    /// For a constraint inside another.
    pub(super) fn check_as_part(&self, at: At) -> Result<()> {
        for (key, is_given) in [("on", self.on.is_some()), ("every", self.every.is_some())] {
            if is_given {
                let cause = "a nested constraint is on the sequences of the outermost";
                return Err(at.key(key).fail(format!("{cause}; put \"{key}\" there")));
            }
        }
        self.refuse_misplaced_key(at)
    }
}

impl Validator<'_> {
    pub(super) fn rule(&mut self, stated: &Constraint, extent: Extent, owner: At) -> Result<Rule> {
        let key = stated.statement.key();
        let at = owner.key(key);
        Ok(match &stated.statement {
            Statement::Grammar(source) => Rule::Grammar(self.grammar(source, at)?),
            Statement::Regex(source) => Rule::Grammar(Grammar::of_expression(self.regex(source, at)?)),
            Statement::Pattern(text) => Rule::Grammar(self.pattern(text, at)?),
            Statement::Budget(inner) => {
                let Some(Max::Number(max)) = stated.max else {
                    return Err(owner.fail("the key \"max\" is missing"));
                };
                Rule::Budget(self.part(inner, extent, at)?.into(), within_totals(max))
            }
            Statement::Automaton(source) => Rule::Automaton(self.automaton(source, false, at)?),
            Statement::Domains(lists) => self.domains(lists, extent, at)?,
            Statement::Table(tuples) => Rule::Table(self.table(tuples, extent, at)?.into()),
            Statement::And(parts) => Rule::And(at.each(parts, |part, at| self.part(part, extent, at))?),
            Statement::Or(parts) => Rule::Or(at.each(parts, |part, at| self.part(part, extent, at))?),
            Statement::Not(inner) => Rule::Not(self.costless_part(inner, extent, "not", at)?.into()),
            Statement::Soft(inner) => self.soft(stated, inner, extent, owner)?,
            Statement::Cyclic(inner) => self.cyclic(stated, inner, extent, owner)?,
            Statement::Among(among) => self.among(stated, among, owner)?,
            Statement::Linear(linear) => self.linear(stated, linear, extent, owner)?,
            Statement::Matches(matches) => Rule::Matches(self.matches(stated, matches, owner)?),
            Statement::Stretch(stretch) => Rule::Stretch(self.stretch(stated, stretch, owner)?),
            Statement::Contiguity(name) => Rule::Contiguity(self.symbol(name, at)?),
            Statement::Precedence(names) => {
                super::distinct_names(names, at)?;
                Rule::Precedence(self.word(names, at)?)
            }
            Statement::AllDifferent(true) => {
                self.vocabulary.census.apart_by = Some("\"alldifferent\"");
                Rule::AllDifferent
            }
            Statement::AllDifferent(false) => {
                return Err(at.fail("expected true; for the opposite, put it under \"not\""));
            }
            Statement::Lex(_) | Statement::Demand(_) | Statement::Balance(_) | Statement::Beside(_) => {
                return Err(owner.fail(format!(
                    "\"{key}\" relates several sequences, so it cannot stand inside another constraint; \
                     list it under \"constraints\""
                )));
            }
        })
    }

    fn word(&mut self, names: &[String], at: At) -> Result<Vec<usize>> {
        at.each(names, |name, at| self.symbol(name, at))
    }

    fn part(&mut self, stated: &Constraint, extent: Extent, at: At) -> Result<Rule> {
        stated.check_as_part(at)?;
        let is_range = self.range.is_some() && !matches!(extent, Extent::Any);
        self.rule(stated, if is_range { Extent::Range } else { extent }, at)
    }

    fn costless_part(&mut self, stated: &Constraint, extent: Extent, under: &str, at: At) -> Result<Rule> {
        let rule = self.part(stated, extent, at)?;
        if rule.has_costs() {
            return Err(at.fail(format!("a cost has no meaning under \"{under}\"")));
        }
        Ok(rule)
    }

    fn domains(&mut self, lists: &[Option<Vec<String>>], extent: Extent, at: At) -> Result<Rule> {
        let domains =
            at.each(lists, |list, at| list.as_ref().map(|names| self.symbols(names, at)).transpose())?;
        extent.check(lists.len(), at).map(|()| Rule::Domains(domains))
    }

    fn table(&mut self, stated: &Tuples, extent: Extent, at: At) -> Result<Table> {
        // Entries are numbered in the order in which they first stand.
        let mut entries = vec![];
        at.each(&stated.tuples, |tuple, at| {
            for (position, &entry) in tuple.iter().enumerate() {
                if entry as usize == entries.len() {
                    entries.push(
                        self.table_entry(stated.entries[entry as usize].as_deref(), at.item(position))?,
                    );
                }
            }
            if self.range.is_some() { Ok(()) } else { extent.check(tuple.len(), at) }
        })?;
        Ok(Table { entries, tuples: stated.tuples.clone() })
    }

    fn table_entry(&mut self, name: Option<&str>, at: At) -> Result<Option<Vec<usize>>> {
        match name {
            None => Ok(None),
            Some("") => Err(at.fail("a name cannot be empty; any symbol is null")),
            Some("*") if self.vocabulary.is_open => {
                let doubt = "\"*\" could be a symbol, or stand for any. For any symbol, write null";
                Err(at.fail(format!("{doubt}. For the symbol, list it under \"alphabet\"")))
            }
            Some(name) => self.members(name, at).map(Some),
        }
    }

    fn soft(&mut self, stated: &Constraint, inner: &Constraint, extent: Extent, owner: At) -> Result<Rule> {
        let distance = stated.distance.unwrap_or(Distance::Hamming);
        let extent = if distance == Distance::Edit { Extent::Any } else { extent };
        Ok(Rule::Soft(Box::new(Soft {
            rule: self.costless_part(inner, extent, "soft", owner.key("soft"))?,
            distance,
            max: stated.largest(owner)?,
            weight: self.weight(stated, owner)?,
        })))
    }

    fn cyclic(&mut self, stated: &Constraint, inner: &Constraint, extent: Extent, owner: At) -> Result<Rule> {
        let at = owner.key("cyclic");
        Ok(match (stated.form.ok_or_else(|| owner.fail("the key \"form\" is missing"))?, extent) {
            (Cyclic::Wrap, Extent::Known(length)) => {
                Rule::Wrap(self.part(inner, Extent::Known(length + 1), at)?.into())
            }
            (Cyclic::Wrap, _) => Rule::Wrap(self.part(inner, extent, at)?.into()),
            (Cyclic::Rotations, _) => {
                Rule::Rotations(self.costless_part(inner, extent, "rotations", at)?.into())
            }
            (Cyclic::Ring, _) => Rule::Ring(self.ring(inner, at)?),
        })
    }

    fn among(&mut self, stated: &Constraint, among: &Among, owner: At) -> Result<Rule> {
        let weights = Weights::counting(&self.symbols(&among.symbols, owner.key("among").key("symbols"))?);
        Ok(Rule::Sum(Sum { weights, band: self.band(stated, among.min, among.max, owner)? }))
    }

    fn linear(&mut self, stated: &Constraint, linear: &Linear, extent: Extent, owner: At) -> Result<Rule> {
        let weights = self.weights(&linear.weights, extent, owner.key("linear").key("weights"))?;
        let band = self.band(stated, linear.min, linear.max, owner)?;
        Ok(match weights {
            Profile::Even(weights) => Rule::Sum(Sum { weights, band }),
            weights => Rule::Linear(Sum { weights, band }),
        })
    }

    /// A range, with the costs that stand beside its constraint.
    fn band(&self, stated: &Constraint, min: Option<i64>, max: Option<i64>, owner: At) -> Result<Band> {
        // A miss that is free is the same as no limit.
        let side = |end: Option<i64>, cost: Option<i64>, open: i64| match cost {
            Some(0) => (open, None),
            _ => (end.map_or(open, within_totals), cost),
        };
        let (min, under) = side(min, self.cost_of_miss(stated.under.as_ref(), owner.key("under"))?, i64::MIN);
        let (max, over) = side(max, self.cost_of_miss(stated.over.as_ref(), owner.key("over"))?, i64::MAX);
        Ok(Band { min, max, under, over, is_squared: stated.is_squared(owner)? })
    }

    pub(super) fn matches(
        &mut self,
        stated: &Constraint,
        matches: &instance::Matches,
        owner: At,
    ) -> Result<Matches> {
        let at = owner.key("matches");
        let pattern = self.regex(&matches.regex, at.key("regex"))?;
        if pattern.has_costs() {
            let cause = "a pattern has no costs of its own; give \"under\" or \"over\" beside \"matches\"";
            return Err(at.key("regex").fail(cause));
        }
        if matches.min.or(matches.max).is_none() {
            return Err(at.fail("give \"min\" or \"max\"; to forbid the pattern, \"max\" is 0"));
        }
        let before = self.word(matches.before.as_deref().unwrap_or_default(), at.key("before"))?;
        if pattern.has_conditions() && !before.is_empty() {
            let cause =
                "the symbols under \"before\" have no positions, so this pattern can have no conditions";
            return Err(at.key("regex").fail(cause));
        }
        Ok(Matches { pattern, band: self.band(stated, matches.min, matches.max, owner)?, before })
    }

    pub(super) fn stretch(
        &mut self,
        stated: &Constraint,
        stretch: &instance::Stretch,
        owner: At,
    ) -> Result<Stretch> {
        let at = owner.key("stretch");
        let under = self.price(stated.under.as_ref(), owner.key("under"))?;
        let over = self.price(stated.over.as_ref(), owner.key("over"))?;
        let mut runs = vec![];
        for (name, &(shortest, longest)) in stretch.lengths.iter() {
            let lengths = shortest..=longest.unwrap_or(usize::MAX);
            // At an open end a run may be short, so even such a range allows something.
            if lengths.is_empty() && stretch.open.is_none() {
                return Err(at.key("lengths").key(name).fail("the range runs backwards"));
            }
            let symbols = self.members(name, at.key("lengths").key(name))?;
            runs.push(Run { name: name.clone(), symbols, lengths, under, over });
        }
        Ok(Stretch {
            runs,
            changes: stretch
                .changes
                .as_ref()
                .map(|list| self.changes(list, at.key("changes")))
                .transpose()?,
            before: self.word(stretch.before.as_deref().unwrap_or_default(), at.key("before"))?,
            is_open_at_start: matches!(stretch.open, Some(Open::Start | Open::Both)),
            is_open_at_end: matches!(stretch.open, Some(Open::End | Open::Both)),
        })
    }

    /// A set stands for a run of any of its symbols, so they may follow each other, unless a change among them is listed.
    fn changes(&mut self, list: &[(String, String)], at: At) -> Result<Vec<(usize, usize)>> {
        self.vocabulary.census.apart_by = Some("\"changes\"");
        let ends = at.each(list, |(from, to), at| {
            Ok([self.members(from, at.item(0))?, self.members(to, at.item(1))?])
        })?;
        let pairs = |from: &[usize], to: &[usize]| -> Vec<_> {
            from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to))).collect()
        };
        let listed: Vec<_> = ends.iter().flat_map(|[from, to]| pairs(from, to)).collect();
        let inner = ends.iter().flatten().map(|set| pairs(set, set));
        let free = inner.filter(|inner| inner.iter().all(|pair| pair.0 == pair.1 || !listed.contains(pair)));
        let mut changes = [free.flatten().collect(), listed].concat();
        changes.sort_unstable();
        changes.dedup();
        Ok(changes)
    }
}

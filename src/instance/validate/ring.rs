//! Constraints taken round a ring, each of which becomes an automaton.

use super::Validator;
use super::at::At;
use crate::automata::{Positions, Rings};
use crate::base::Result;
use crate::instance::{Constraint, Matches, Source, Statement};
use crate::model::{Automaton, Expr};

const RING_FORMS: &str = "a ring takes an \"automaton\", a \"stretch\", \"matches\", a \"regex\", \"not\" of a \
                          \"regex\", or an \"and\" of those";

impl Validator<'_> {
    pub(super) fn ring(&mut self, stated: &Constraint, owner: At) -> Result<Automaton> {
        stated.check_as_part(owner)?;
        let key = stated.statement.key();
        let at = owner.key(key);
        if let Statement::Automaton(source) = &stated.statement {
            return self.automaton(source, true, at);
        }
        if self.vocabulary.is_open {
            return Err(owner.fail(format!(
                "in a ring, \"{key}\" needs the instance's \"alphabet\"; an \"automaton\" does not"
            )));
        }
        refuse_ends(&stated.statement, at)?;
        let rings = Rings { symbols: self.vocabulary.symbols.names.len(), limits: self.limits };
        match &stated.statement {
            Statement::Stretch(stretch) => rings.stretch(&self.stretch(stated, stretch, owner)?),
            Statement::Regex(source) => rings.words(&self.positions(source, at)?),
            Statement::Not(inner) => {
                let Statement::Regex(source) = &inner.statement else { return Err(owner.fail(RING_FORMS)) };
                inner.check_as_part(at)?;
                rings.avoiding(&self.positions(source, at.key("regex"))?, None)
            }
            Statement::Matches(matches) => {
                self.refuse_counted_matches(stated, matches, owner)?;
                let cost = self.cost_of_miss(stated.over.as_ref(), owner.key("over"))?;
                rings.avoiding(&self.positions(&matches.regex, at.key("regex"))?, cost)
            }
            Statement::And(parts) => {
                let mut all = rings.anything()?;
                for part in at.each(parts, |part, at| self.ring(part, at))? {
                    all = rings.both(&all, &part)?;
                }
                Ok(all)
            }
            _ => Err(owner.fail(RING_FORMS)),
        }
    }

    fn refuse_counted_matches(&mut self, stated: &Constraint, matches: &Matches, owner: At) -> Result<()> {
        let band = self.matches(stated, matches, owner)?.band;
        let at = owner.key("matches");
        if matches.max != Some(0) {
            return Err(at.fail("in a ring, matches are forbidden or each has a cost, so \"max\" must be 0"));
        }
        if band.min > 0 || band.is_squared {
            return Err(at.fail("in a ring, matches are not counted, so they take no \"min\" or \"squared\""));
        }
        Ok(())
    }

    fn positions(&mut self, source: &Source<Expr>, at: At) -> Result<Positions> {
        match Positions::of(&self.regex(source, at)?, self.vocabulary.symbols.names.len()) {
            Ok(positions) if !positions.has_empty_word => Ok(positions),
            Ok(_) => Err(at.fail("in a ring, a regular expression must not match the empty word")),
            Err(cause) => Err(at.fail(format!("in a ring, {cause}; an \"automaton\" has no such limit"))),
        }
    }
}

fn refuse_ends(statement: &Statement, at: At) -> Result<()> {
    let key = match statement {
        Statement::Stretch(stretch) if stretch.before.is_some() => "before",
        Statement::Stretch(stretch) if stretch.open.is_some() => "open",
        Statement::Matches(matches) if matches.before.is_some() => "before",
        _ => return Ok(()),
    };
    Err(at.key(key).fail("a ring has no start and no end"))
}

//! Reads constraints on one sequence.

use super::constraint::{is_squared, kind_of};
use super::matrix::Extent;
use super::{Reader, optional_entries};
use crate::automata::Positions;
use crate::automata::Rings;
use crate::base::{Limits, Numbering, Result};
use crate::files::json::Node;
use crate::files::text;
use crate::language::names::Vocabulary;
use crate::language::{automaton, grammar};
use crate::model::{
    Automaton, Band, Distance, Matches, Profile, Rule, Run, Soft, Stretch, Sum, Table, Weights,
};

const RING_FORMS: &str = "a ring takes an \"automaton\", a \"stretch\", \"matches\", a \"regex\", \"not\" of a \
                          \"regex\", or an \"and\" of those";

impl Reader<'_> {
    pub(super) fn rule(&mut self, node: Node, extent: Extent) -> Result<Rule> {
        let (key, value) = kind_of(node)?;
        Ok(match key {
            "grammar" => Rule::Grammar(self.language(value, grammar::parse_grammar)?),
            "regex" => Rule::Grammar(self.language(value, grammar::parse_regex)?),
            "automaton" => Rule::Automaton(self.automaton(value, false)?),
            "domains" => Rule::Domains(extent.list(value, |domain| {
                if domain.value.is_null() { Ok(None) } else { self.symbols(domain).map(Some) }
            })?),
            "table" => Rule::Table(self.table(value, extent)?.into()),
            "and" => Rule::And(value.list(|part| self.part(part, extent))?),
            "or" => Rule::Or(value.list(|part| self.part(part, extent))?),
            "not" => Rule::Not(Box::new(self.costless_part(value, extent, "\"not\"")?)),
            "soft" => self.soft(node, value, extent)?,
            "cyclic" => self.cyclic(node, value, extent)?,
            "among" => {
                let symbols = self.symbols(value.allow(&["symbols", "min", "max"])?.require("symbols")?)?;
                Rule::Sum(Sum { weights: Weights::counting(&symbols), band: self.band(node, value)? })
            }
            "linear" => {
                let weights =
                    self.weights(value.allow(&["weights", "min", "max"])?.require("weights")?, extent)?;
                let band = self.band(node, value)?;
                match weights {
                    Profile::Even(weights) => Rule::Sum(Sum { weights, band }),
                    weights => Rule::Linear(Sum { weights, band }),
                }
            }
            "matches" => Rule::Matches(self.matches(node, value)?),
            "stretch" => Rule::Stretch(self.stretch(node, value)?),
            "contiguity" => Rule::Contiguity(self.symbol(value)?),
            "precedence" => {
                super::distinct_names(value)?;
                Rule::Precedence(value.list(|symbol| self.symbol(symbol))?)
            }
            "alldifferent" if value.flag()? => Rule::AllDifferent,
            "alldifferent" => return Err(value.fail("expected true; for the opposite, put it under \"not\"")),
            _ => {
                return Err(node.fail(format!(
                    "\"{key}\" relates several sequences, so it cannot stand inside another constraint; \
                     list it under \"constraints\""
                )));
            }
        })
    }

    fn table(&mut self, list: Node, extent: Extent) -> Result<Table> {
        let mut names = Numbering::default();
        let mut entries = vec![];
        let mut entry = |node: Node| {
            // No symbol has an empty name, so that can stand for any.
            let name = if node.value.is_null() { "".into() } else { node.name()? };
            if name.is_empty() && !node.value.is_null() {
                return Err(node.fail("a name cannot be empty; any symbol is null"));
            }
            if name == "*" && self.vocabulary.is_open {
                let doubt = "\"*\" could be a symbol, or stand for any. For any symbol, write null";
                return Err(node.fail(format!("{doubt}. For the symbol, list it under \"alphabet\"")));
            }
            let number = names.add(&name);
            if number == entries.len() {
                entries.push((!name.is_empty()).then(|| self.members(&name, node)).transpose()?);
            }
            Ok(number as u32)
        };
        let tuples = list.list(|tuple| extent.list(tuple, &mut entry))?;
        Ok(Table { entries, tuples })
    }

    fn matches(&mut self, owner: Node, node: Node) -> Result<Matches> {
        let regex = node.allow(&["regex", "min", "max", "before"])?.require("regex")?;
        let mut grammar = self.language(regex, grammar::parse_regex)?;
        if grammar.has_costs() {
            return Err(regex
                .fail("a pattern has no costs of its own; give \"under\" or \"over\" beside \"matches\""));
        }
        if node.get("min").or(node.get("max")).is_none() {
            return Err(node.fail("give \"min\" or \"max\"; to forbid the pattern, \"max\" is 0"));
        }
        let before = self.before(node)?;
        if grammar.has_conditions() && !before.is_empty() {
            return Err(regex.fail(
                "the symbols under \"before\" have no positions, so this pattern can have no conditions",
            ));
        }
        Ok(Matches { pattern: grammar.bodies.remove(0), band: self.band(owner, node)?, before })
    }

    fn before(&mut self, node: Node) -> Result<Vec<usize>> {
        node.get("before").map_or(Ok(vec![]), |list| list.list(|symbol| self.symbol(symbol)))
    }

    fn part(&mut self, node: Node, extent: Extent) -> Result<Rule> {
        refuse_place(node)?;
        self.rule(node, extent)
    }

    fn costless_part(&mut self, node: Node, extent: Extent, under: &str) -> Result<Rule> {
        let rule = self.part(node, extent)?;
        if rule.has_costs() {
            Err(node.fail(format!("a cost has no meaning under {under}")))
        } else {
            Ok(rule)
        }
    }

    fn automaton(&mut self, node: Node, is_ring: bool) -> Result<Automaton> {
        let setting =
            automaton::Setting { is_ring, is_file: self.is_bare_language || node.value.is_object() };
        self.language(node, |text, vocabulary, limits| automaton::parse(text, setting, vocabulary, limits))
    }

    /// Parses text that is given in place, or as `{"file": PATH}`.
    fn language<T>(
        &mut self,
        node: Node,
        parse: impl Fn(&str, &mut Vocabulary, &Limits) -> Result<T>,
    ) -> Result<T> {
        let known_warnings = self.vocabulary.warnings.len();
        let (parsed, file) = if let Some(text) = node.value.as_str() {
            let text = text.replace("\r\n", "\n");
            (
                parse(&text, &mut self.vocabulary, self.limits)
                    .map_err(|error| error.at_path(&node.path()))?,
                None,
            )
        } else if node.value.is_object() {
            let file = node.allow(&["file"])?.require("file")?;
            let path = self.folder.join(file.text()?);
            let text = text::read_text(&path, self.limits)?;
            let parsed =
                parse(&text, &mut self.vocabulary, self.limits).map_err(|error| error.in_file(&path))?;
            let place = path.display().to_string();
            self.included.push((node.value, path, text));
            (parsed, Some(place))
        } else {
            return Err(node.expected("text, or {\"file\": PATH}"));
        };
        if let new @ [_, ..] = &mut self.vocabulary.warnings[known_warnings..] {
            let place = file.unwrap_or_else(|| node.path());
            new.iter_mut().for_each(|warning| *warning = format!("{place}: {warning}"));
        }
        Ok(parsed)
    }

    fn soft(&mut self, node: Node, inner: Node, extent: Extent) -> Result<Rule> {
        let distances = [("hamming", Distance::Hamming), ("edit", Distance::Edit)];
        let distance = node.get("distance").map_or(Ok(Distance::Hamming), |name| name.choice(&distances))?;
        let extent = if distance == Distance::Edit { Extent::Any } else { extent };
        Ok(Rule::Soft(Box::new(Soft {
            rule: self.costless_part(inner, extent, "\"soft\"")?,
            distance,
            max: node.get("max").map(Node::natural).transpose()?,
            weight: self.weight(node)?,
        })))
    }

    fn cyclic(&mut self, node: Node, inner: Node, extent: Extent) -> Result<Rule> {
        let forms = ["wrap", "rotations", "ring"].map(|form| (form, form));
        Ok(match (node.require("form")?.choice(&forms)?, extent) {
            ("wrap", Extent::Known(length)) => {
                Rule::Wrap(Box::new(self.part(inner, Extent::Known(length + 1))?))
            }
            ("wrap", _) => Rule::Wrap(Box::new(self.part(inner, extent)?)),
            ("rotations", _) => {
                Rule::Rotations(Box::new(self.costless_part(inner, extent, "\"rotations\"")?))
            }
            _ if inner.value.is_string() || inner.get("file").is_some() => {
                Rule::Ring(self.automaton(inner, true)?)
            }
            _ => Rule::Ring(self.ring(inner)?),
        })
    }

    fn ring(&mut self, node: Node) -> Result<Automaton> {
        refuse_place(node)?;
        let (key, value) = kind_of(node)?;
        if key == "automaton" {
            return self.automaton(value, true);
        }
        if self.vocabulary.is_open {
            return Err(node.fail(format!(
                "in a ring, \"{key}\" needs the instance's \"alphabet\"; an \"automaton\" does not"
            )));
        }
        if let Some(end) = value.get("before").or(value.get("open")) {
            return Err(end.fail("a ring has no start and no end"));
        }
        let rings = Rings { symbols: self.vocabulary.symbols.names.len(), limits: self.limits };
        match key {
            "stretch" => rings.stretch(&self.stretch(node, value)?),
            "regex" => rings.words(&self.positions(value)?),
            "not" if kind_of(value)?.0 == "regex" => {
                refuse_place(value)?;
                rings.avoiding(&self.positions(kind_of(value)?.1)?, None)
            }
            "matches" => {
                self.refuse_counted_matches(node, value)?;
                let cost = node.get("over").map(|cost| cost.cost(self.limits)).transpose()?;
                rings.avoiding(&self.positions(value.require("regex")?)?, cost)
            }
            "and" => {
                let parts = value.list(|part| self.ring(part))?;
                parts.iter().try_fold(rings.anything()?, |all, part| rings.both(&all, part))
            }
            _ => Err(node.fail(RING_FORMS)),
        }
    }

    fn refuse_counted_matches(&mut self, owner: Node, node: Node) -> Result<()> {
        let band = self.matches(owner, node)?.band;
        if node.get("max").map(Node::integer).transpose()? != Some(0) {
            return Err(
                node.fail("in a ring, matches are forbidden or each has a cost, so \"max\" must be 0")
            );
        }
        if band.min > 0 || band.is_squared {
            return Err(
                node.fail("in a ring, matches are not counted, so they take no \"min\" or \"squared\"")
            );
        }
        Ok(())
    }

    fn positions(&mut self, regex: Node) -> Result<Positions> {
        let grammar = self.language(regex, grammar::parse_regex)?;
        match Positions::of(&grammar.bodies[0], self.vocabulary.symbols.names.len()) {
            Ok(positions) if !positions.has_empty_word => Ok(positions),
            Ok(_) => Err(regex.fail("in a ring, a regular expression must not match the empty word")),
            Err(cause) => Err(regex.fail(format!("in a ring, {cause}; an \"automaton\" has no such limit"))),
        }
    }

    /// The range of an `among` or a `linear`, with the costs beside it.
    fn band(&self, node: Node, range: Node) -> Result<Band> {
        // A miss that is free is the same as no limit.
        let side = |end: &str, cost: &str, open: i64| -> Result<(i64, Option<i64>)> {
            let cost = node.get(cost).map(|cost| cost.cost(self.limits)).transpose()?;
            let end = range.get(end).map_or(Ok(open), Node::integer)?;
            Ok(if cost == Some(0) { (open, None) } else { (end, cost) })
        };
        let (min, under) = side("min", "under", i64::MIN)?;
        let (max, over) = side("max", "over", i64::MAX)?;
        Ok(Band { min, max, under, over, is_squared: is_squared(node)? })
    }

    fn stretch(&mut self, owner: Node, node: Node) -> Result<Stretch> {
        let under = self.price(owner, "under")?;
        let over = self.price(owner, "over")?;
        let mut runs = vec![];
        for (name, range) in
            optional_entries(node.allow(&["lengths", "changes", "before", "open"])?, "lengths")?
        {
            let (min, max) = range.pair("a range, [shortest, longest]")?;
            let lengths = min.natural()?..=if max.value.is_null() { usize::MAX } else { max.natural()? };
            // At an open end a run may be short, so even such a range allows something.
            if lengths.is_empty() && node.get("open").is_none() {
                return Err(range.fail("the range runs backwards"));
            }
            runs.push(Run {
                name: name.to_owned(),
                symbols: self.members(name, range)?,
                lengths,
                under,
                over,
            });
        }
        let ends = [("start", (true, false)), ("end", (false, true)), ("both", (true, true))];
        let (is_open_at_start, is_open_at_end) =
            node.get("open").map_or(Ok((false, false)), |open| open.choice(&ends))?;
        let changes = node.get("changes").map(|list| self.changes(list)).transpose()?;
        Ok(Stretch { runs, changes, before: self.before(node)?, is_open_at_start, is_open_at_end })
    }

    /// A set stands for a run of any of its symbols, so they may follow each other, unless a change among them is listed.
    fn changes(&mut self, list: Node) -> Result<Vec<(usize, usize)>> {
        let ends = list.list(|change| {
            let (from, to) = change.pair("a change, [from, to]")?;
            Ok([self.members(&from.name()?, from)?, self.members(&to.name()?, to)?])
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

fn refuse_place(part: Node) -> Result<()> {
    for key in ["on", "every"] {
        if let Some(place) = part.get(key) {
            let cause = "a nested constraint is on the sequences of the outermost";
            return Err(place.fail(format!("{cause}; put \"{key}\" there")));
        }
    }
    Ok(())
}

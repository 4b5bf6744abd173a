//! The formula that says that some rule derives the cells in two ways.
//!
//! It has the first two families of a grammar's clauses, under a root that needs two true gates. Unlike a circuit it
//! keeps equal gates apart, since those are two derivations.

use rustc_hash::FxHashMap;

use super::Analysis;
use crate::base::{Guard, Limit, Result};
use crate::formula::{Encoding, Formula, Lit};
use crate::grammars::{Item, Production};
use crate::lower::Problem;
use crate::model::Model;

pub(super) struct Question {
    pub formula: Formula,
    /// Each rule that might be ambiguous, with the variable that says so.
    pub roots: Vec<(usize, Lit)>,
}

/// A start and a length.
type Span = (usize, usize);

struct Writer<'a> {
    analysis: &'a Analysis<'a>,
    formula: Formula,
    /// By class or group, and span: the literal that implies a derivation.
    derives: FxHashMap<(Item, Span), Lit>,
    /// By nonterminal and span: the literal that implies two of them.
    derives_twice: FxHashMap<(usize, Span), Lit>,
    guard: &'a Guard,
}

impl Question {
    /// For the cells of `row`, about the rules that pass the test.
    pub fn new(
        analysis: &Analysis,
        row: &Model,
        is_asked: impl Fn(usize) -> bool,
        guard: &Guard,
    ) -> Result<Self> {
        let formula = Formula::encode(
            &Problem::new(row, 1, guard)?,
            Encoding { breaks_symmetry: false, ..Encoding::default() },
            guard,
        )?;
        let mut writer = Writer {
            analysis,
            formula,
            derives: FxHashMap::default(),
            derives_twice: FxHashMap::default(),
            guard,
        };
        let mut roots = vec![];
        for rule in (0..analysis.grammar.names.len()).filter(|&rule| is_asked(rule)) {
            let root = writer.twice(rule, (0, row.length))?;
            roots.extend((root > 0).then_some((rule, root)));
        }
        writer.formula.add(roots.iter().map(|&(_, root)| root));
        if let Some(symbols) = &analysis.telltales {
            let cells = (0..row.length).flat_map(|at| symbols.iter().map(move |&symbol| (at, symbol)));
            let clause: Vec<Lit> = cells.map(|(at, symbol)| writer.formula.cell(at, symbol)).collect();
            writer.formula.add(clause);
        }
        Ok(Question { formula: writer.formula, roots })
    }
}

impl Writer<'_> {
    /// A literal that implies one of these.
    fn any(&mut self, mut options: Vec<Lit>) -> Lit {
        options.retain(|&option| option != -self.formula.truth);
        match options[..] {
            [] => -self.formula.truth,
            [only] => only,
            _ => {
                let lit = self.formula.fresh();
                self.formula.add(options.into_iter().chain([-lit]));
                lit
            }
        }
    }

    /// A literal that implies both.
    fn both(&mut self, left: Lit, right: Lit) -> Lit {
        let truth = self.formula.truth;
        if left == truth || right == -truth {
            return right;
        }
        if right == truth || left == -truth {
            return left;
        }
        let lit = self.formula.fresh();
        self.formula.add([-lit, left]);
        self.formula.add([-lit, right]);
        lit
    }

    /// Each way to split a span between the items of a production.
    fn splits(&self, name: usize, (start, length): Span) -> Vec<[(Item, Span); 2]> {
        let Analysis { bnf, outline, .. } = self.analysis;
        let mut splits = vec![];
        for (_, production @ Production { left, right, .. }) in outline.productions(bnf, name) {
            let parts = |split: usize| [(left, (start, split)), (right, (start + split, length - split))];
            splits.extend(outline.splits(production, length).map(parts));
        }
        splits
    }

    fn gate(&mut self, [left, right]: [(Item, Span); 2]) -> Result<Lit> {
        let left = self.derives(left.0, left.1)?;
        if left == -self.formula.truth {
            return Ok(left);
        }
        let right = self.derives(right.0, right.1)?;
        Ok(self.both(left, right))
    }

    /// Nonterminals that derive each other have the same words, and so one literal. That leaves no cycle of literals
    /// which could hold each other up.
    fn derives(&mut self, item: Item, span: Span) -> Result<Lit> {
        let analysis = self.analysis;
        let shared =
            |item: Item| if let Item::Name(name) = item { Item::Name(analysis.group_of[name]) } else { item };
        if span.1 == 0 {
            return Ok(self.formula.truth);
        }
        if let Some(&known) = self.derives.get(&(shared(item), span)) {
            return Ok(known);
        }
        self.guard.check(Limit::Formula, 4 * self.formula.mark(), "the formula")?;
        let mut options = vec![];
        match shared(item) {
            Item::Empty => {}
            Item::Class(class) => options
                .extend(analysis.bnf.classes[class].iter().map(|&symbol| self.formula.cell(span.0, symbol))),
            Item::Name(group) => {
                let is_cycle = |parts: &[(Item, Span); 2]| {
                    parts.iter().any(|part| (shared(part.0), part.1) == (shared(item), span))
                };
                for &member in &analysis.outline.groups[group] {
                    for parts in self.splits(member, span).into_iter().filter(|parts| !is_cycle(parts)) {
                        options.push(self.gate(parts)?);
                    }
                }
            }
        }
        let lit = self.any(options);
        self.derives.insert((shared(item), span), lit);
        Ok(lit)
    }

    /// The two derivations part at this nonterminal, or at one for a later part of the same rule.
    fn twice(&mut self, name: usize, span: Span) -> Result<Lit> {
        let analysis = self.analysis;
        // After more than its shortest prefix, a part has been asked about at a shorter length.
        let has_been_asked = *analysis.model.lengths().start() == 0
            && analysis.in_rule[name].is_none_or(|context| context.length < span.0);
        if !analysis.is_suspect[name] || has_been_asked {
            return Ok(-self.formula.truth);
        }
        if let Some(&known) = self.derives_twice.get(&(name, span)) {
            return Ok(known);
        }
        self.guard.check(Limit::Formula, 4 * self.formula.mark(), "the formula")?;
        // Where a part comes round to itself, the word does have two trees, so this may stand for itself.
        let lit = self.formula.fresh();
        self.derives_twice.insert((name, span), lit);
        let mut gates = vec![];
        let mut options = vec![-lit];
        for parts in self.splits(name, span) {
            let gate = self.gate(parts)?;
            if gate == -self.formula.truth {
                continue;
            }
            gates.push(gate);
            for (item, span) in parts {
                if let Item::Name(part) = item
                    && part >= analysis.grammar.names.len()
                {
                    let within = self.twice(part, span)?;
                    options.push(self.both(gate, within));
                }
            }
        }
        options.push(self.two_of(&gates));
        self.formula.add(options);
        Ok(lit)
    }

    /// A literal that implies two true gates: each of them has an earlier one beside it.
    fn two_of(&mut self, gates: &[Lit]) -> Lit {
        let mut earlier = -self.formula.truth;
        let mut pairs = vec![];
        for &gate in gates {
            pairs.push(self.both(earlier, gate));
            earlier = self.any(vec![earlier, gate]);
        }
        self.any(pairs)
    }
}

//! Looks for the shortest stretch that some rule derives in two ways, after Axelsson, Heljanko and Lange, *Analyzing
//! Context-Free Grammars Using an Incremental SAT Solver* (ICALP 2008).

mod formula;
mod witness;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::Mutex;

use self::formula::Question;
use self::witness::{Context, contexts};
use super::sweep::{Listener, sweep};
use super::{Answer, QuestionOptions, at_length, languages, satisfy};
use crate::base::{Error, Guard, Result, Stop};
use crate::check::ParseNode;
use crate::grammars::{Bnf, Outline, conflicts};
use crate::model::{Automaton, Expr, Grammar, Model, Rule};
use crate::solve::bounds::lock;
use crate::solve::sat::Batsat;

/// A stretch that a rule derives in two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// The rule, or for an automaton the state.
    pub rule: String,
    /// The stretch.
    pub word: Vec<String>,
    /// A word of the whole grammar that has it.
    pub sentence: Vec<String>,
    /// Two trees of the sentence, which the checker has confirmed.
    pub trees: [Vec<ParseNode>; 2],
}

/// Looks for the shortest stretch, of one of the model's lengths, that some rule of its grammar derives in two ways.
/// Rules that no sentence uses are ignored. `report` hears of each length up to which there is none.
///
/// ```
/// use gramsat::{Constraint, Instance, QuestionOptions};
///
/// let sums = Instance::new(&["n", "+"], 9).shortest(0).require(Constraint::grammar("E -> E '+' E | n")).build()?;
/// let answer = gramsat::ambiguous(&sums, &QuestionOptions::default(), |_length| {})?;
/// assert_eq!(answer.found[0].word.concat(), "n+n+n");
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// It fails unless the model is one grammar with no conditions, or one automaton, and past a limit.
pub fn ambiguous(
    model: &Model,
    options: &QuestionOptions,
    mut report: impl FnMut(usize) + Send,
) -> Result<Answer<Ambiguity>> {
    search(model, options, &mut report)
}

fn search(model: &Model, options: &QuestionOptions, report: Listener) -> Result<Answer<Ambiguity>> {
    let grammar = grammar_of(model)?;
    Answer::unless_stopped(Guard::run(&model.limits, &options.stop, |guard| {
        let analysis = Analysis::new(model, &grammar, guard)?;
        if !analysis.is_suspect.contains(&true) {
            return Ok(Answer::clear(model, true));
        }
        let shortest_by_rule = Mutex::new(BTreeMap::new());
        let ask = |length, guard: &Guard| analysis.at_length(length, options.all, &shortest_by_rule, guard);
        let mut answer = sweep(model.lengths(), options.all, options, report, ask, guard)?;
        let mut rules = BTreeSet::new();
        answer.found.retain(|ambiguity| rules.insert(ambiguity.rule.clone()));
        Ok(answer)
    }))
}

/// Writes DIMACS whose models spell the words of the model's one length that some rule derives in two ways.
///
/// # Errors
/// As for [`ambiguous`], and if the model has a range of lengths.
pub fn encode_ambiguity(model: &Model, out: &mut (dyn Write + Send)) -> Result<()> {
    let grammar = grammar_of(model)?;
    Guard::run(&model.limits, &Stop::default(), |guard| {
        let analysis = Analysis::new(model, &grammar, guard)?;
        super::write(model, out, |row| Ok(Question::new(&analysis, row, |_| true, guard)?.formula), guard)
    })
}

fn grammar_of(model: &Model) -> Result<Grammar> {
    match languages(model)? {
        [Rule::Grammar(grammar)] if !grammar.has_conditions() => Ok(grammar.clone()),
        [Rule::Automaton(automaton)] => Ok(with_rule_for_each_state(automaton)),
        _ => Err(Error::Unsupported(
            "ambiguity is not decided for a grammar with conditions on its spans".into(),
        )),
    }
}

fn with_rule_for_each_state(automaton: &Automaton) -> Grammar {
    let rule = |state: usize| Expr::Nonterminal(state + 1);
    let starts: BTreeSet<usize> = automaton.starts.iter().copied().collect();
    let mut bodies = vec![Expr::Choice(starts.into_iter().map(rule).collect())];
    for (steps, ending) in automaton.outgoing().into_iter().zip(&automaton.accepting) {
        let steps: BTreeSet<_> = steps.into_iter().map(|step| (step.symbol, step.to)).collect();
        let options = steps.into_iter().map(|(symbol, to)| Expr::symbol(symbol).then(rule(to)));
        bodies.push(Expr::Choice(options.chain(ending.map(|_| Expr::EMPTY_WORD)).collect()));
    }
    Grammar {
        names: ["start".to_owned()].into_iter().chain(automaton.states.iter().cloned()).collect(),
        bodies,
    }
}

/// What is known of a grammar before any length is.
struct Analysis<'a> {
    model: &'a Model,
    grammar: &'a Grammar,
    bnf: Bnf<'a>,
    outline: Outline,
    /// By nonterminal: its group in the outline.
    group_of: Vec<usize>,
    /// By nonterminal: whether it leads to a conflict of the LALR(1) table. No other is ambiguous.
    is_suspect: Vec<bool>,
    /// Symbols of which every ambiguous stretch has one, if such are known.
    telltales: Option<BTreeSet<usize>>,
    /// By nonterminal: the shortest way to it from the start, and for a part of a rule that from its rule.
    in_sentence: Vec<Option<Context>>,
    in_rule: Vec<Option<Context>>,
}

impl<'a> Analysis<'a> {
    fn new(model: &'a Model, grammar: &'a Grammar, guard: &Guard) -> Result<Self> {
        let bnf = Bnf::of_grammar(grammar, model.alphabet().len(), guard)?;
        let outline = Outline::of(&bnf);
        let names = bnf.productions.len();
        let mut group_of = vec![0; names];
        for (group, members) in outline.groups.iter().enumerate() {
            for &member in members {
                group_of[member] = group;
            }
        }
        let conflicts = conflicts(&bnf, &outline, guard)?;
        let in_conflict = conflicts
            .as_ref()
            .map_or_else(|| (0..names).collect(), |found| found.names.iter().copied().collect());
        // Two parses of a stretch part at a conflict. Past its last symbol both reduce, unless one goes round a cycle.
        let parts_at_a_shift = conflicts.filter(|found| !found.has_rival_reductions && !outline.has_cycle);
        Ok(Analysis {
            telltales: parts_at_a_shift.map(|found| found.shifted),
            is_suspect: leading_to(in_conflict, names, outline.edges(&bnf, |_| true)),
            in_sentence: contexts(&bnf, &outline, 0..1),
            in_rule: contexts(&bnf, &outline, 0..grammar.names.len()),
            model,
            grammar,
            bnf,
            outline,
            group_of,
        })
    }

    /// One ambiguity of this length, or with `all` one for each rule that has no shorter one.
    fn at_length(
        &self,
        length: usize,
        all: bool,
        shortest_by_rule: &Mutex<BTreeMap<usize, usize>>,
        guard: &Guard,
    ) -> Result<Vec<Ambiguity>> {
        let known = lock(shortest_by_rule).clone();
        let is_open = |rule: usize| known.get(&rule).is_none_or(|&shortest| length < shortest);
        let Question { mut formula, roots } =
            Question::new(self, &at_length(self.model, length, &[]), is_open, guard)?;
        let mut found = vec![];
        let mut solver = Batsat::new(&formula, guard);
        while let Some(values) = satisfy(&mut solver, &formula, guard)? {
            let word = if length == 0 { vec![] } else { formula.rows(&values, length).concat() };
            let &(rule, root) =
                roots.iter().find(|(_, root)| values[*root as usize]).expect("a clause asks for a root");
            found.push(self.witness(rule, &word, guard)?);
            if !all {
                break;
            }
            lock(shortest_by_rule).insert(rule, length);
            formula.add([-root]);
        }
        Ok(found)
    }
}

/// By node: whether some path leads from it to one of the targets.
fn leading_to(mut targets: Vec<usize>, nodes: usize, edges: Vec<(usize, usize)>) -> Vec<bool> {
    let mut sources = vec![vec![]; nodes];
    for (from, to) in edges {
        sources[to].push(from);
    }
    let mut leads = vec![false; nodes];
    while let Some(node) = targets.pop() {
        if !std::mem::replace(&mut leads[node], true) {
            targets.extend(&sources[node]);
        }
    }
    leads
}

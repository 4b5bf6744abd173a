//! EBNF's `A - B`, where B is regular. The rules for the words that are left take the place of A.

use crate::base::{Error, Guard, Result, components};
use crate::grammars::{Bnf, Filter, Item, Outline, Regular, add_rules};
use crate::model::{Expr, Grammar};

pub(super) struct Difference {
    /// The helpers for A and for B.
    pub kept: usize,
    pub dropped: usize,
    pub offset: usize,
}

/// One within another is resolved first.
pub(super) fn resolve(
    mut grammar: Grammar,
    mut differences: Vec<Difference>,
    text: &str,
    symbols: usize,
    guard: &Guard,
) -> Result<Grammar> {
    let mut uses = grammar.uses();
    uses.extend(differences.iter().map(|difference| (difference.kept, difference.dropped)));
    let groups = components(grammar.names.len(), uses);
    let mut group_of = vec![0; grammar.names.len()];
    for (group, names) in groups.iter().enumerate() {
        for &name in names {
            group_of[name] = group;
        }
    }
    differences.sort_by_key(|difference| group_of[difference.kept]);
    for Difference { kept, dropped, offset } in differences {
        let fail = |cause| Error::pointing(text, offset, cause);
        if groups[group_of[kept]].len() > 1 {
            return Err(fail("in `A - B`, neither side may use the rule that it stands in"));
        }
        let not_regular = || fail("in `A - B`, B must be regular, with an automaton that is not huge");
        let of_dropped = Regular::of(&grammar, dropped, symbols, guard)?
            .automaton(dropped)
            .cloned()
            .ok_or_else(not_regular)?;
        match Regular::of(&grammar, kept, symbols, guard)?.automaton(kept).cloned() {
            Some(of_kept) => add_rules(&mut grammar, kept, &of_kept.without(&of_dropped, guard)?, symbols),
            None => {
                let mut bnf = Bnf::of_grammar(&grammar, symbols, guard)?;
                bnf.start = kept;
                let left = bnf
                    .trimmed()
                    .filtered(&Filter::Automaton(of_dropped.complement(symbols, guard)?), guard)?;
                add_productions(&mut grammar, kept, &left);
            }
        }
    }
    Ok(grammar)
}

/// Defines the rule `name` as the words of `bnf`.
fn add_productions(grammar: &mut Grammar, name: usize, bnf: &Bnf) {
    let outline = Outline::of(bnf);
    let mut rules = vec![name; bnf.productions.len()];
    for &used in outline.groups.iter().flatten().filter(|&&used| used != bnf.start) {
        rules[used] = grammar.add_helper(name, Expr::Choice(vec![]));
    }
    let expr = |item: Item| match item {
        Item::Empty => Expr::EMPTY_WORD,
        Item::Class(class) => Expr::Symbols(bnf.classes[class].clone()),
        Item::Name(inner) => Expr::Nonterminal(rules[inner]),
    };
    grammar.bodies[name] = Expr::Choice(vec![]);
    for &used in outline.groups.iter().flatten() {
        let options = outline.productions(bnf, used).map(|(_, both)| expr(both.left).then(expr(both.right)));
        grammar.bodies[rules[used]] = Expr::Choice(options.collect());
    }
}

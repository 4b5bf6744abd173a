//! Follows a derivation that is given by its choices, and so confirms that it spells a word.
//!
//! The choices are in the order of a leftmost derivation. One is made wherever there are several alternatives, and one
//! before each copy that a repetition need not have: 0 takes the copy, and 1 ends the repetition.

use super::ParseNode;
use crate::base::{Error, Guard, Result, one_word};
use crate::model::{Expr, Grammar, Model};

struct Replay<'a> {
    model: &'a Model,
    grammar: &'a Grammar,
    word: &'a [usize],
    choices: std::slice::Iter<'a, usize>,
    read: usize,
    nodes: Vec<ParseNode>,
    guard: &'a Guard,
}

fn refused() -> Error {
    Error::Internal("the checker refused a derivation".into())
}

/// The tree that these choices make. Fails unless it has just this word.
pub(crate) fn replay(
    model: &Model,
    grammar: &Grammar,
    choices: &[usize],
    word: &[usize],
    guard: &Guard,
) -> Result<Vec<ParseNode>> {
    let mut replay = Replay { model, grammar, word, choices: choices.iter(), read: 0, nodes: vec![], guard };
    replay.rule(0, 0)?;
    if replay.read == word.len() && replay.choices.next().is_none() {
        Ok(replay.nodes)
    } else {
        Err(refused())
    }
}

/// Alternatives within alternatives are one list.
fn alternatives(expr: &Expr) -> Vec<&Expr> {
    if let Expr::Choice(options) = expr {
        options.iter().flat_map(alternatives).collect()
    } else {
        vec![expr]
    }
}

impl Replay<'_> {
    fn rule(&mut self, name: usize, depth: usize) -> Result<()> {
        let node = self.nodes.len();
        self.nodes.push(ParseNode::new(self.grammar.written_name(name), self.read + 1, self.read, depth));
        self.follow(&self.grammar.bodies[name], node)?;
        self.nodes[node].to = self.read;
        Ok(())
    }

    fn choose(&mut self, among: usize, node: usize) -> Result<usize> {
        if among == 1 {
            return Ok(0);
        }
        let &choice = self.choices.next().filter(|&&choice| choice < among).ok_or_else(refused)?;
        self.nodes[node].choices.push(choice + 1);
        Ok(choice)
    }

    /// `node` is that of the rule which the expression stands in.
    fn follow(&mut self, expr: &Expr, node: usize) -> Result<()> {
        self.guard.tick()?;
        match expr {
            Expr::Symbols(_) | Expr::AnySymbol => {
                let is_allowed =
                    |symbol: &&usize| !matches!(expr, Expr::Symbols(listed) if !listed.contains(symbol));
                let &symbol = self.word.get(self.read).filter(is_allowed).ok_or_else(refused)?;
                self.nodes[node].items.push(one_word(&self.model.alphabet[symbol]).into());
                self.read += 1;
            }
            &Expr::Nonterminal(name) if self.grammar.is_helper(name) => {
                self.follow(&self.grammar.bodies[name], node)?
            }
            &Expr::Nonterminal(name) => {
                self.nodes[node].items.push(self.grammar.names[name].clone());
                self.rule(name, self.nodes[node].depth + 1)?;
            }
            Expr::Sequence(parts) => parts.iter().try_for_each(|part| self.follow(part, node))?,
            Expr::Choice(_) => {
                let options = alternatives(expr);
                let choice = self.choose(options.len(), node)?;
                self.follow(options[choice], node)?;
            }
            Expr::Repeat { body, min, max } => {
                self.nodes[node].items.push("⟨".into());
                let mut copies = 0;
                while copies < *min || (Some(copies) != *max && self.choose(2, node)? == 0) {
                    self.nodes[node].items.extend((copies > 0).then(|| "·".into()));
                    self.follow(body, node)?;
                    copies += 1;
                }
                self.nodes[node].items.push("⟩".into());
            }
            Expr::Cost(body, _) => self.follow(body, node)?,
            Expr::Span(..) => return Err(refused()),
        }
        Ok(())
    }
}

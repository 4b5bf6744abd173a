//! Writes the languages that gramsat has built as text, which reads back as the same.

use super::grammar::quote;
use crate::model::{Automaton, Expr, Grammar};

pub(crate) trait Print {
    fn to_text(&self, alphabet: &[String]) -> String;
}

impl Print for Expr {
    fn to_text(&self, alphabet: &[String]) -> String {
        Printer { alphabet, rules: &[] }.choice(self)
    }
}

impl Print for Grammar {
    fn to_text(&self, alphabet: &[String]) -> String {
        let printer = Printer { alphabet, rules: &self.names };
        let rules = self.names.iter().zip(&self.bodies);
        rules.map(|(name, body)| format!("{name} -> {}", printer.choice(body))).collect::<Vec<_>>().join("\n")
    }
}

impl Print for Automaton {
    fn to_text(&self, alphabet: &[String]) -> String {
        let with_cost =
            |text: String, cost: i64| if cost == 0 { text } else { format!("{text} cost {cost}") };
        let starts: Vec<&str> = self.starts.iter().map(|&state| self.states[state].as_str()).collect();
        let mut lines = vec![format!("start {}", starts.join(" ")), "accept".into()];
        for (name, cost) in self.states.iter().zip(&self.accepting) {
            match *cost {
                Some(0) => lines[1] += &format!(" {name}"),
                Some(cost) => lines.push(with_cost(format!("accept {name}"), cost)),
                None => {}
            }
        }
        for step in &self.transitions {
            let (from, to) = (&self.states[step.from], &self.states[step.to]);
            lines.push(with_cost(format!("{from} {} {to}", quote(&alphabet[step.symbol])), step.cost));
        }
        lines.join("\n")
    }
}

struct Printer<'a> {
    alphabet: &'a [String],
    rules: &'a [String],
}

/// Each function writes an expression so that it binds at least as tightly as its name says.
impl Printer<'_> {
    fn choice(&self, expr: &Expr) -> String {
        match expr {
            Expr::Choice(options) if options.is_empty() => self.choice(&Expr::nothing()),
            Expr::Choice(options) => {
                options.iter().map(|option| self.choice(option)).collect::<Vec<_>>().join(" | ")
            }
            Expr::Sequence(parts) if !parts.is_empty() => {
                parts.iter().map(|part| self.item(part)).collect::<Vec<_>>().join(" ")
            }
            _ => self.item(expr),
        }
    }

    fn item(&self, expr: &Expr) -> String {
        match expr {
            Expr::Repeat { body, min, max } => self.atom(body) + &repetition(*min, *max),
            Expr::Span(body, condition) => format!("{}[{}]", self.item(body), condition.text),
            Expr::Cost(body, cost) => format!("{}[cost {cost}]", self.item(body)),
            _ => self.atom(expr),
        }
    }

    fn atom(&self, expr: &Expr) -> String {
        match expr {
            Expr::Symbols(symbols) => self.class(symbols),
            Expr::AnySymbol => ".".into(),
            Expr::Nonterminal(name) => self.rules[*name].clone(),
            Expr::Sequence(parts) if parts.is_empty() => "ε".into(),
            _ => format!("({})", self.choice(expr)),
        }
    }

    /// A choice of the symbols would have the same words, and another circuit.
    fn class(&self, symbols: &[usize]) -> String {
        if let [only] = *symbols {
            return quote(&self.alphabet[only]);
        }
        let others = (0..self.alphabet.len()).filter(|symbol| !symbols.contains(symbol));
        let others: Vec<String> = others.map(|symbol| quote(&self.alphabet[symbol])).collect();
        if others.is_empty() { ".".into() } else { format!("[^{}]", others.join(" ")) }
    }
}

fn repetition(min: usize, max: Option<usize>) -> String {
    match (min, max) {
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (0, Some(1)) => "?".into(),
        (_, None) => format!("{{{min},}}"),
        (_, Some(max)) if max == min => format!("{{{min}}}"),
        (_, Some(max)) => format!("{{{min},{max}}}"),
    }
}

//! Random grammars over `a` and `b` that every notation can write, and their trees by brute force.

use fastrand::Rng;

use super::{Word, words};

/// A count of trees stops here, as an endless one must.
pub const MANY: u64 = 64;

#[derive(Clone)]
pub enum Part {
    Symbol(usize),
    Rule(usize),
    Sequence(Vec<Part>),
    Choice(Vec<Part>),
    Optional(Box<Part>),
    Star(Box<Part>),
}

#[derive(Clone)]
pub struct Rules(pub Vec<Part>);

/// By rule, start and end.
type Trees = Vec<Vec<Vec<u64>>>;

impl Part {
    pub fn random(rng: &mut Rng, rules: usize, depth: usize) -> Part {
        let inner = |rng: &mut Rng| Part::random(rng, rules, depth - 1);
        match rng.usize(..if depth == 0 { 3 } else { 10 }) {
            2 if rules > 0 => Part::Rule(rng.usize(..rules)),
            0..=2 => Part::Symbol(rng.usize(..2)),
            3..=5 => Part::Sequence((0..rng.usize(2..=3)).map(|_| inner(rng)).collect()),
            6 | 7 => Part::Choice(vec![inner(rng), inner(rng)]),
            8 => Part::Optional(inner(rng).into()),
            _ => Part::Star(inner(rng).into()),
        }
    }

    /// yacc has no brackets, so each of those adds a rule to `more`.
    fn text(&self, notation: &str, more: &mut Vec<String>) -> String {
        let mut each =
            |parts: &[Part]| parts.iter().map(|part| part.text(notation, more)).collect::<Vec<_>>();
        let (body, suffix) = match self {
            Part::Rule(rule) => return rule_name(*rule),
            Part::Symbol(symbol) => {
                let letter = ["a", "b"][*symbol];
                return match notation {
                    "abnf" => format!("%x6{}", symbol + 1),
                    "regex" => letter.into(),
                    "gbnf" => format!("\"{letter}\""),
                    _ => format!("'{letter}'"),
                };
            }
            Part::Sequence(parts) => (each(parts).join(if notation == "regex" { "" } else { " " }), ""),
            Part::Choice(parts) => (each(parts).join(if notation == "abnf" { "/" } else { "|" }), ""),
            Part::Optional(body) => (body.text(notation, more), "?"),
            Part::Star(body) => (body.text(notation, more), "*"),
        };
        let name = format!("part{}", more.len());
        match (notation, suffix) {
            ("abnf", "?") => format!("[{body}]"),
            ("abnf", _) => format!("({suffix}({body}))"),
            ("y", _) => {
                let (before, after) = match suffix {
                    "*" => (name.as_str(), "| %empty"),
                    "?" => ("", "|"),
                    _ => ("", ""),
                };
                more.push(format!("{name}: {before} {body} {{ act(\"}}\"); }} {after};"));
                name
            }
            _ => format!("(({body}){suffix})"),
        }
    }

    fn trees(&self, word: &[usize], from: usize, to: usize, known: &Trees) -> u64 {
        let of = |part: &Part, from: usize, to: usize| part.trees(word, from, to, known);
        let trees = match self {
            Part::Symbol(symbol) => u64::from(word[from..to] == [*symbol]),
            Part::Rule(rule) => known[*rule][from][to],
            Part::Choice(parts) => parts.iter().map(|part| of(part, from, to)).sum(),
            Part::Optional(body) => of(body, from, to) + u64::from(from == to),
            Part::Sequence(parts) => {
                let mut ways: Vec<u64> = (0..=to).map(|at| u64::from(at == from)).collect();
                for part in parts {
                    let ending_at = |end: usize| {
                        (from..=end).filter(|&at| ways[at] > 0).map(|at| ways[at] * of(part, at, end)).sum()
                    };
                    ways = (0..=to).map(ending_at).collect();
                }
                ways[to]
            }
            Part::Star(body) => {
                let copies: u64 = (from + 1..=to).map(|at| of(body, from, at) * of(self, at, to)).sum();
                (copies + u64::from(from == to)) * if of(body, from, from) > 0 { MANY } else { 1 }
            }
        };
        trees.min(MANY)
    }

    /// The rules that some word of it uses, or `None` if it has no word.
    fn uses(&self, is_fertile: &[bool]) -> Option<Vec<usize>> {
        match self {
            Part::Symbol(_) => Some(vec![]),
            Part::Rule(rule) => is_fertile[*rule].then(|| vec![*rule]),
            Part::Sequence(parts) => parts
                .iter()
                .map(|part| part.uses(is_fertile))
                .collect::<Option<Vec<_>>>()
                .map(|uses| uses.concat()),
            Part::Choice(parts) => {
                parts.iter().filter_map(|part| part.uses(is_fertile)).reduce(|a, b| [a, b].concat())
            }
            Part::Optional(body) | Part::Star(body) => Some(body.uses(is_fertile).unwrap_or_default()),
        }
    }
}

fn rule_name(rule: usize) -> String {
    ["root", "one", "two"][rule].into()
}

impl Rules {
    pub fn random(rng: &mut Rng) -> Rules {
        let rules = rng.usize(1..=3);
        Rules(
            (0..rules)
                .map(|_| Part::Choice(vec![Part::random(rng, rules, 2), Part::random(rng, rules, 1)]))
                .collect(),
        )
    }

    pub fn text(&self, notation: &str) -> String {
        let (head, sign) = match notation {
            "regex" => return self.0[0].text(notation, &mut vec![]),
            "y" => ("%%\n", ":"),
            "abnf" => ("", "="),
            "gramsat" => ("", "->"),
            _ => ("", "::="),
        };
        let mut more = vec![];
        let rules = self
            .0
            .iter()
            .enumerate()
            .map(|(rule, body)| format!("{} {sign} {}", rule_name(rule), body.text(notation, &mut more)));
        format!("{head}{}\n", [rules.collect(), more].concat().join("\n"))
    }

    /// By rule: its trees of the word, up to [`MANY`].
    pub fn trees(&self, word: &[usize]) -> Vec<u64> {
        let mut known: Trees = vec![vec![vec![0; word.len() + 1]; word.len() + 1]; self.0.len()];
        for (from, to) in (0..=word.len())
            .flat_map(|length| (0..=word.len() - length).map(move |from| (from, from + length)))
        {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for (rule, body) in self.0.iter().enumerate() {
                    let trees = body.trees(word, from, to, &known);
                    has_changed |= std::mem::replace(&mut known[rule][from][to], trees) != trees;
                }
            }
        }
        known.iter().map(|of_rule| of_rule[0][word.len()]).collect()
    }

    pub fn has(&self, word: &[usize]) -> bool {
        self.trees(word)[0] > 0
    }

    /// The rules that some sentence uses.
    pub fn used(&self) -> Vec<usize> {
        let mut is_fertile = vec![false; self.0.len()];
        for _ in 0..self.0.len() {
            is_fertile = self.0.iter().map(|body| body.uses(&is_fertile).is_some()).collect();
        }
        let mut used = Vec::from_iter(is_fertile[0].then_some(0));
        for _ in 0..self.0.len() {
            used.extend(
                used.clone().into_iter().flat_map(|rule| self.0[rule].uses(&is_fertile).unwrap_or_default()),
            );
            used.sort_unstable();
            used.dedup();
        }
        used
    }
}

/// Every word of up to so many symbols, the shortest first.
pub fn words_up_to(longest: usize) -> impl Iterator<Item = Word> {
    (0..=longest).flat_map(|length| words(2, length))
}

//! Random grammars, and what they derive by the definition.

use fastrand::Rng;

use super::NAMES;

/// The window `w` of every random instance, from 1. Conditions are only drawn for rows that are this long.
pub const WINDOW: [usize; 2] = [1, 2];

#[derive(Clone, Debug)]
pub enum Item {
    Symbol(usize),
    Any,
    Name(usize),
    Sequence(Vec<Item>),
    Choice(Vec<Item>),
    Repeat(Box<Item>, usize, Option<usize>),
    /// One of `len`, `start`, `end` and `in`, with a range.
    Span(Box<Item>, &'static str, usize, usize),
    Cost(Box<Item>, i64),
}

#[derive(Clone, Copy)]
pub struct Flavour {
    pub symbols: usize,
    pub names: usize,
    pub has_costs: bool,
    pub has_conditions: bool,
}

impl Item {
    fn random(rng: &mut Rng, flavour: Flavour, depth: usize) -> Item {
        let inner = |rng: &mut Rng| Item::random(rng, flavour, depth - 1);
        match rng.usize(..if depth == 0 { 7 } else { 18 }) {
            0..=1 if flavour.names > 0 => Item::Name(rng.usize(..flavour.names)),
            2 => Item::Any,
            7..=9 => Item::Sequence((0..rng.usize(0..4)).map(|_| inner(rng)).collect()),
            10..=11 => Item::Choice((0..rng.usize(2..4)).map(|_| inner(rng)).collect()),
            12..=14 => {
                let min = rng.usize(..3);
                Item::Repeat(Box::new(inner(rng)), min, rng.bool().then(|| min + rng.usize(..3)))
            }
            15..=16 if flavour.has_conditions => {
                let low = rng.usize(..3);
                Item::Span(
                    Box::new(inner(rng)),
                    ["len", "start", "end", "in"][rng.usize(..4)],
                    low,
                    low + rng.usize(..4),
                )
            }
            17 if flavour.has_costs && rng.bool() => Item::Cost(Box::new(inner(rng)), rng.i64(1..4)),
            // A negative cost goes with a symbol, so that no cycle gains.
            17 if flavour.has_costs => {
                Item::Cost(Box::new(Item::Symbol(rng.usize(..flavour.symbols))), rng.i64(-3..0))
            }
            _ => Item::Symbol(rng.usize(..flavour.symbols)),
        }
    }

    fn text(&self) -> String {
        let joined =
            |parts: &[Item], gap| format!("({})", parts.iter().map(Item::text).collect::<Vec<_>>().join(gap));
        match self {
            Item::Symbol(symbol) => NAMES[*symbol].into(),
            Item::Any => ".".into(),
            Item::Name(name) => format!("N{name}"),
            Item::Sequence(parts) if parts.is_empty() => "ε".into(),
            Item::Sequence(parts) => joined(parts, " "),
            Item::Choice(parts) => joined(parts, " | "),
            Item::Repeat(body, 0, None) => body.text() + "*",
            Item::Repeat(body, 1, None) => body.text() + "+",
            Item::Repeat(body, 0, Some(1)) => format!("({})?", body.text()),
            Item::Repeat(body, min, max) => {
                format!("{}{{{min},{}}}", body.text(), max.map_or(String::new(), |max| max.to_string()))
            }
            Item::Span(body, "in", ..) => body.text() + "[in w]",
            Item::Span(body, what, low, high) => format!("{}[{what} {low}..{high}]", body.text()),
            Item::Cost(body, cost) => format!("{}[cost {cost}]", body.text()),
        }
    }
}

/// The least cost of deriving each span `[from][to]`.
pub type Spans = Vec<Vec<Option<i64>>>;

fn spans(length: usize, cost: impl Fn(usize, usize) -> Option<i64>) -> Spans {
    (0..=length)
        .map(|from| (0..=length).map(|to| if from <= to { cost(from, to) } else { None }).collect())
        .collect()
}

fn then(a: &Spans, b: &Spans) -> Spans {
    spans(a.len() - 1, |from, to| {
        (from..=to).filter_map(|middle| Some(a[from][middle]? + b[middle][to]?)).min()
    })
}

fn either(a: &Spans, b: &Spans) -> Spans {
    spans(a.len() - 1, |from, to| a[from][to].into_iter().chain(b[from][to]).min())
}

#[derive(Clone, Debug)]
pub struct Grammar {
    rules: Vec<Item>,
    pub is_regex: bool,
}

impl Grammar {
    /// With no names, a regular expression.
    pub fn random(rng: &mut Rng, flavour: Flavour) -> Self {
        let rule = |rng: &mut Rng| {
            let sequence = |rng: &mut Rng| {
                Item::Sequence((0..rng.usize(0..4)).map(|_| Item::random(rng, flavour, 2)).collect())
            };
            Item::Choice((0..rng.usize(1..4)).map(|_| sequence(rng)).collect())
        };
        Grammar {
            rules: (0..flavour.names.max(1)).map(|_| rule(rng)).collect(),
            is_regex: flavour.names == 0,
        }
    }

    pub fn text(&self) -> String {
        let head = |name| if self.is_regex { String::new() } else { format!("N{name} -> ") };
        self.rules.iter().enumerate().map(|(name, rule)| head(name) + &rule.text() + "\n").collect()
    }

    /// For a regular expression.
    pub fn derives_span(&self, word: &[usize], from: usize, to: usize) -> bool {
        derive(&self.rules[0], word, &[])[from][to].is_some()
    }

    pub fn cost(&self, word: &[usize]) -> Option<i64> {
        self.table(word)[0][0][word.len()]
    }

    /// By nonterminal.
    pub fn table(&self, word: &[usize]) -> Vec<Spans> {
        let mut table = vec![spans(word.len(), |_, _| None); self.rules.len()];
        loop {
            let next: Vec<Spans> = self.rules.iter().map(|rule| derive(rule, word, &table)).collect();
            if next == table || self.is_regex {
                return next;
            }
            table = next;
        }
    }
}

fn derive(item: &Item, word: &[usize], table: &[Spans]) -> Spans {
    let (length, inner) = (word.len(), |item: &Item| derive(item, word, table));
    let empty = || spans(length, |from, to| (from == to).then_some(0));
    match item {
        Item::Symbol(symbol) => spans(length, |from, to| (word[from..to] == [*symbol]).then_some(0)),
        Item::Any => spans(length, |from, to| (to == from + 1).then_some(0)),
        Item::Name(name) => table[*name].clone(),
        Item::Sequence(parts) => parts.iter().fold(empty(), |sum, part| then(&sum, &inner(part))),
        Item::Choice(parts) => parts.iter().map(inner).reduce(|a, b| either(&a, &b)).unwrap(),
        Item::Repeat(body, min, max) => {
            let once = inner(body);
            let required = (0..*min).fold(empty(), |sum, _| then(&sum, &once));
            (*min..max.unwrap_or(min + length)).fold(required, |sum, _| either(&sum, &then(&sum, &once)))
        }
        Item::Span(body, what, low, high) => {
            let all = inner(body);
            spans(length, |from, to| {
                all[from][to].filter(|_| match *what {
                    "len" => (*low..=*high).contains(&(to - from)),
                    "start" => (*low..=*high).contains(&(from + 1)),
                    "end" => (*low..=*high).contains(&to),
                    _ => (from + 1..=to).all(|at| (WINDOW[0]..=WINDOW[1]).contains(&at)),
                })
            })
        }
        Item::Cost(body, cost) => {
            inner(body).iter().map(|row| row.iter().map(|own| own.map(|own| own + cost)).collect()).collect()
        }
    }
}

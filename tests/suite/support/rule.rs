//! Random constraints on one sequence, and their meaning by the definition.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use fastrand::Rng;
use serde_json::{Value, json};

use super::band::Misses;
use super::grammar::{Flavour, Grammar};
use super::{NAMES, Word, words};

type Meaning = Rc<dyn Fn(&[usize]) -> Option<i64>>;

/// A constraint as JSON, with what a word costs under it.
#[derive(Clone)]
pub struct Rule {
    pub json: Value,
    meaning: Meaning,
}

#[derive(Clone, Copy)]
pub struct Setting {
    pub symbols: usize,
    pub length: usize,
    pub has_costs: bool,
    pub has_window: bool,
}

pub const SIMPLE_KINDS: [&str; 15] = [
    "table",
    "matches",
    "runs",
    "linear by position",
    "grammar",
    "regex",
    "automaton",
    "ring",
    "domains",
    "among",
    "linear",
    "stretch",
    "contiguity",
    "precedence",
    "alldifferent",
];
pub const NESTING_KINDS: [&str; 7] = ["and", "or", "not", "hamming", "edit", "wrap", "rotations"];

fn names(symbols: &[usize]) -> Vec<&'static str> {
    symbols.iter().map(|&symbol| NAMES[symbol]).collect()
}

fn edit_distance(a: &[usize], b: &[usize]) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (index, x) in a.iter().enumerate() {
        let mut next = vec![index + 1];
        for (at, y) in b.iter().enumerate() {
            next.push((row[at] + usize::from(x != y)).min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row[b.len()]
}

impl Rule {
    pub fn new(json: Value, meaning: impl Fn(&[usize]) -> Option<i64> + 'static) -> Self {
        let known = RefCell::new(HashMap::<Word, Option<i64>>::new());
        Rule {
            json,
            meaning: Rc::new(move |word| {
                *known.borrow_mut().entry(word.to_vec()).or_insert_with(|| meaning(word))
            }),
        }
    }

    fn test(json: Value, holds: impl Fn(&[usize]) -> bool + 'static) -> Self {
        Rule::new(json, move |word| holds(word).then_some(0))
    }

    pub fn cost(&self, word: &[usize]) -> Option<i64> {
        (self.meaning)(word)
    }

    pub fn random(rng: &mut Rng, setting: Setting, depth: usize) -> Self {
        let kinds = if depth > 0 && rng.usize(..3) > 0 { &NESTING_KINDS[..] } else { &SIMPLE_KINDS };
        let kind = kinds[rng.usize(..kinds.len())];
        Rule::of_kind(kind, rng, setting, &|rng, setting| Rule::random(rng, setting, depth - 1))
    }

    pub fn of_kind(
        kind: &str,
        rng: &mut Rng,
        setting: Setting,
        inner: &dyn Fn(&mut Rng, Setting) -> Rule,
    ) -> Self {
        let (Setting { symbols, length, .. }, costless) = (setting, Setting { has_costs: false, ..setting });
        let subset = |rng: &mut Rng| (0..symbols).filter(|_| rng.usize(..3) > 0).collect::<Vec<_>>();
        let is_soft = setting.has_costs
            && ["among", "linear", "matches", "linear by position"].contains(&kind)
            && rng.bool();
        let misses = if is_soft { Misses::random(rng) } else { Misses::FORBIDDEN };
        match kind {
            "grammar" | "regex" => {
                let names = if kind == "regex" { 0 } else { rng.usize(1..4) };
                let flavour = Flavour {
                    symbols,
                    names,
                    has_costs: setting.has_costs,
                    has_conditions: setting.has_window && rng.bool(),
                };
                let grammar = Grammar::random(rng, flavour);
                Rule::new(json!({kind: grammar.text()}), move |word| grammar.cost(word))
            }
            "automaton" | "ring" => automaton(rng, setting, kind == "ring"),
            "domains" => {
                let lists: Vec<_> = (0..length).map(|_| rng.bool().then(|| subset(rng))).collect();
                let json = json!({"domains": lists.iter().map(|list| list.as_deref().map(names)).collect::<Vec<_>>()});
                Rule::test(json, move |word| {
                    word.len() == length
                        && word
                            .iter()
                            .zip(&lists)
                            .all(|(s, list)| list.as_ref().is_none_or(|list| list.contains(s)))
                })
            }
            "among" => {
                let (counted, min) = (subset(rng), rng.usize(..=length / 2 + 1));
                let max = min + rng.usize(..3);
                let json = json!({"among": {"symbols": names(&counted), "min": min, "max": max}});
                Rule::new(misses.beside(json), move |word| {
                    misses.cost(
                        word.iter().filter(|s| counted.contains(s)).count() as i64,
                        min as i64,
                        max as i64,
                    )
                })
            }
            "linear" => {
                let size = [1, 1, 7, 100_003][rng.usize(..4)];
                let weights: Vec<i64> = (0..symbols).map(|_| rng.i64(-2 * size..4 * size)).collect();
                let min = rng.i64(-3 * size..6 * size);
                let max = min + rng.i64(0..6 * size);
                let table: serde_json::Map<_, _> =
                    NAMES.iter().zip(&weights).map(|(name, w)| (name.to_string(), json!(w))).collect();
                let json = json!({"linear": {"weights": table, "min": min, "max": max}});
                Rule::new(misses.beside(json), move |word| {
                    misses.cost(word.iter().map(|&s| weights[s]).sum(), min, max)
                })
            }
            "stretch" => stretch(rng, symbols),
            "runs" => runs(rng, setting),
            "table" => table(rng, setting),
            "matches" => matches(rng, setting, misses),
            "linear by position" => {
                let (table, weights) = weights_by_position(rng, symbols, length);
                let min = rng.i64(-3..6);
                let max = min + rng.i64(0..6);
                Rule::new(
                    misses.beside(json!({"linear": {"weights": table, "min": min, "max": max}})),
                    move |word| {
                        let total = word.iter().zip(&weights).map(|(&symbol, weights)| weights[symbol]).sum();
                        misses.cost(total, min, max).filter(|_| word.len() == length)
                    },
                )
            }
            "contiguity" => {
                let block = rng.usize(..symbols);
                Rule::test(json!({"contiguity": NAMES[block]}), move |word| {
                    word.chunk_by(|a, b| a == b).filter(|run| run[0] == block).count() < 2
                })
            }
            "precedence" => {
                let mut order = subset(rng);
                rng.shuffle(&mut order);
                Rule::test(json!({"precedence": names(&order)}), move |word| {
                    order.windows(2).all(|pair| {
                        word.iter().position(|&s| s == pair[1]).is_none_or(|at| word[..at].contains(&pair[0]))
                    })
                })
            }
            "alldifferent" => Rule::test(json!({"alldifferent": true}), |word| {
                word.iter().collect::<BTreeSet<_>>().len() == word.len()
            }),
            "and" | "or" => {
                let parts: Vec<Rule> =
                    (0..[0, 1, 2, 2, 2, 2, 3][rng.usize(..7)]).map(|_| inner(rng, setting)).collect();
                let (json, is_and) =
                    (json!({kind: parts.iter().map(|part| &part.json).collect::<Vec<_>>()}), kind == "and");
                Rule::new(json, move |word| {
                    let costs = parts.iter().map(|part| part.cost(word));
                    if is_and { costs.sum() } else { costs.flatten().min() }
                })
            }
            "not" => {
                let part = inner(rng, costless);
                Rule::test(json!({"not": part.json}), move |word| part.cost(word).is_none())
            }
            "wrap" => {
                let part = inner(rng, Setting { length: length + 1, ..setting });
                Rule::new(json!({"cyclic": part.json, "form": "wrap"}), move |word| {
                    part.cost(&[word, &word[..word.len().min(1)]].concat())
                })
            }
            "rotations" => {
                let part = inner(rng, costless);
                let json = json!({"cyclic": part.json, "form": "rotations"});
                Rule::test(json, move |word| {
                    (0..word.len().max(1)).all(|at| part.cost(&[&word[at..], &word[..at]].concat()).is_some())
                })
            }
            _ => soft(inner(rng, costless), kind == "edit", rng, setting),
        }
    }
}

fn soft(
    part: Rule,
    is_edit: bool,
    rng: &mut Rng,
    Setting { symbols, length, has_costs, .. }: Setting,
) -> Rule {
    // With a word this short, none longer than twice the sequence is the nearest, so the oracle can do without a `max`.
    let is_near = || {
        length <= 3
            && has_costs
            && (0..=length).any(|size| words(symbols, size).any(|word| part.cost(&word).is_some()))
    };
    let max = (rng.bool() || (is_edit && !is_near())).then(|| rng.usize(..if is_edit { 2 } else { 3 }));
    let weight = if has_costs { rng.i64(0..4) } else { 0 };
    let mut json =
        json!({"soft": part.json, "distance": if is_edit { "edit" } else { "hamming" }, "weight": weight});
    if let Some(max) = max {
        json["max"] = max.into();
    }
    Rule::new(json, move |word| {
        let reach = if is_edit { max.unwrap_or(word.len().max(length)) } else { 0 };
        let others =
            (word.len().saturating_sub(reach)..=word.len() + reach).flat_map(|size| words(symbols, size));
        let distance = |other: &Word| {
            if is_edit {
                edit_distance(word, other)
            } else {
                word.iter().zip(other).filter(|(a, b)| a != b).count()
            }
        };
        let near =
            others.filter(|other| max.is_none_or(|max| distance(other) <= max) && part.cost(other).is_some());
        near.map(|other| weight * distance(&other) as i64).min()
    })
}

fn stretch(rng: &mut Rng, symbols: usize) -> Rule {
    let lengths: Vec<_> = (0..symbols)
        .map(|_| rng.bool().then(|| rng.usize(1..3)).map(|min| [min, min + rng.usize(..2)]))
        .collect();
    let pairs = (0..symbols).flat_map(|from| (0..symbols).map(move |to| [from, to]));
    let changes = rng.bool().then(|| pairs.filter(|_| rng.usize(..4) > 0).collect::<Vec<_>>());
    let mut json = json!({"stretch": {"lengths": {}}});
    for (name, range) in NAMES.iter().zip(&lengths).filter(|(_, range)| range.is_some()) {
        json["stretch"]["lengths"][name] = json!(range);
    }
    if let Some(changes) = &changes {
        json["stretch"]["changes"] = changes.iter().map(|pair| names(pair)).collect();
    }
    Rule::test(json, move |word| {
        word.chunk_by(|a, b| a == b)
            .all(|run| lengths[run[0]].is_none_or(|[min, max]| (min..=max).contains(&run.len())))
            && word.windows(2).all(|pair| {
                pair[0] == pair[1]
                    || changes.as_ref().is_none_or(|listed| listed.contains(&[pair[0], pair[1]]))
            })
    })
}

/// A symbol or a set, as its name and its symbols.
fn group(rng: &mut Rng, symbols: usize) -> (&'static str, Vec<usize>) {
    let mut sets = sets(symbols);
    let symbol = rng.usize(..symbols);
    if rng.bool() { (NAMES[symbol], vec![symbol]) } else { sets.swap_remove(rng.usize(..sets.len())) }
}

/// The sets that every random instance declares.
pub fn sets(symbols: usize) -> Vec<(&'static str, Vec<usize>)> {
    vec![("low", (0..symbols.min(2)).collect()), ("high", (1..symbols).collect())]
}

/// As JSON, and by position and symbol. The first symbol always has a list.
pub fn weights_by_position(rng: &mut Rng, symbols: usize, length: usize) -> (Value, Vec<Vec<i64>>) {
    let mut table = json!({});
    let mut weights = vec![vec![0; symbols]; length];
    for (name, members) in
        [(NAMES[0], vec![0]), ("high", (1..symbols).collect()), ("low", (0..symbols.min(2)).collect())]
    {
        let is_list = name == NAMES[0] || rng.bool();
        let even = rng.i64(-2..4);
        let list: Vec<i64> = (0..length).map(|_| if is_list { rng.i64(-2..4) } else { even }).collect();
        table[name] = if is_list { json!(list) } else { json!(even) };
        for (at, &symbol) in (0..length).flat_map(|at| members.iter().map(move |symbol| (at, symbol))) {
            weights[at][symbol] += list[at];
        }
    }
    (table, weights)
}

fn history(rng: &mut Rng, symbols: usize) -> Word {
    (0..rng.usize(..4) * rng.usize(..2)).map(|_| rng.usize(..symbols)).collect()
}

fn table(rng: &mut Rng, Setting { symbols, length, .. }: Setting) -> Rule {
    let count = rng.usize(..7);
    let mut entry = || (rng.usize(..5) > 0).then(|| group(rng, symbols));
    let tuples: Vec<Vec<_>> = (0..count).map(|_| (0..length).map(|_| entry()).collect()).collect();
    let names: Vec<Vec<_>> = tuples
        .iter()
        .map(|tuple| tuple.iter().map(|entry| entry.as_ref().map(|entry| entry.0)).collect())
        .collect();
    Rule::test(json!({"table": names}), move |word| {
        let fits = |(entry, symbol): (&Option<(_, Vec<usize>)>, _)| {
            entry.as_ref().is_none_or(|entry| entry.1.contains(symbol))
        };
        word.len() == length && tuples.iter().any(|tuple| tuple.iter().zip(word).all(fits))
    })
}

fn matches(rng: &mut Rng, Setting { symbols, length, has_window, .. }: Setting, misses: Misses) -> Rule {
    let before = history(rng, symbols);
    let has_conditions = has_window && before.is_empty() && rng.bool();
    let pattern = Grammar::random(rng, Flavour { symbols, names: 0, has_costs: false, has_conditions });
    let min = rng.usize(..=length / 2);
    let max = min + rng.usize(..2);
    let json =
        json!({"matches": {"regex": pattern.text(), "min": min, "max": max, "before": names(&before)}});
    Rule::new(misses.beside(json), move |word| {
        let whole = [&before, word].concat();
        let is_end = |&end: &usize| (0..end).any(|start| pattern.derives_span(&whole, start, end));
        misses.cost((before.len() + 1..=whole.len()).filter(is_end).count() as i64, min as i64, max as i64)
    })
}

/// Soft runs of sets, with a history and open ends.
fn runs(rng: &mut Rng, Setting { symbols, has_costs, .. }: Setting) -> Rule {
    let mut cost = || (has_costs && rng.bool()).then(|| rng.i64(0..5));
    let misses = Misses { under: cost(), over: cost(), is_squared: false };
    let before = history(rng, symbols);
    let open = ["", "start", "end", "both"][rng.usize(..4)];
    let mut json = json!({"stretch": {"before": names(&before)}});
    if !open.is_empty() {
        json["stretch"]["open"] = open.into();
    }
    let mut limits = HashMap::new();
    for _ in 0..rng.usize(1..4) {
        let (name, members) = group(rng, symbols);
        let min = rng.usize(..4);
        let max = rng.bool().then(|| min + rng.usize(..2));
        json["stretch"]["lengths"][name] = json!([min, max]);
        limits.insert(name, (members, min, max.unwrap_or(99)));
    }
    Rule::new(misses.beside(json), move |word| {
        let whole = [&before, word].concat();
        let mut total = 0;
        for (members, min, max) in limits.values() {
            let mut end = 0;
            for run in whole.chunk_by(|a, b| members.contains(a) == members.contains(b)) {
                let start = end;
                end += run.len();
                if !members.contains(&run[0]) || end < before.len() {
                    continue;
                }
                let is_open = (start == 0 && ["start", "both"].contains(&open))
                    || (end == whole.len() && ["end", "both"].contains(&open));
                let free = (*max).max(before.len().saturating_sub(start));
                total += misses.cost(run.len() as i64, if is_open { 0 } else { *min as i64 }, free as i64)?;
            }
        }
        Some(total)
    })
}

fn automaton(rng: &mut Rng, setting: Setting, is_ring: bool) -> Rule {
    // Some use only part of the alphabet, and some accept in every state or in none.
    let (states, used) = (rng.usize(1..5), if rng.usize(..5) == 0 { 1 } else { setting.symbols });
    let cost = |rng: &mut Rng| if setting.has_costs && rng.bool() { rng.i64(-2..4) } else { 0 };
    let moves: Vec<_> = (0..=rng.usize(states..=2 * states * used))
        .map(|_| (rng.usize(..states), rng.usize(..used), rng.usize(..states), cost(rng)))
        .collect();
    let starts: Vec<usize> = (0..states).filter(|&state| state == 0 || rng.usize(..4) == 0).collect();
    let odds = [0, 6, 6, 6, 6, 10][rng.usize(..6)];
    let accepts: Vec<usize> = (0..states).filter(|_| rng.usize(..10) < odds).collect();
    let list = |states: &[usize]| states.iter().map(|state| format!(" q{state}")).collect::<String>();
    let lines: String = moves
        .iter()
        .map(|(from, symbol, to, cost)| format!("q{from} {} q{to} cost {cost}\n", NAMES[*symbol]))
        .collect();
    let finals: Vec<i64> = (0..states).map(|_| if is_ring { 0 } else { cost(rng) }).collect();
    let ends: String = accepts.iter().map(|&state| format!(" q{state} cost {}", finals[state])).collect();
    let plain = json!({"automaton": format!("start{}\naccept{ends}\n{lines}", list(&starts))});
    Rule::new(if is_ring { json!({"cyclic": plain, "form": "ring"}) } else { plain }, move |word| {
        let run = |starts: &[usize], ends: &[usize]| {
            let mut costs: Vec<Option<i64>> =
                (0..states).map(|state| starts.contains(&state).then_some(0)).collect();
            for &symbol in word {
                let into = |state| {
                    moves
                        .iter()
                        .filter(|m| m.1 == symbol && m.2 == state)
                        .filter_map(|m| Some(costs[m.0]? + m.3))
                        .min()
                };
                costs = (0..states).map(into).collect();
            }
            ends.iter().filter_map(|&state| Some(costs[state]? + finals[state])).min()
        };
        if is_ring {
            (0..states).filter_map(|state| run(&[state], &[state])).min()
        } else {
            run(&starts, &accepts)
        }
    })
}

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

pub const SIMPLE_KINDS: [&str; 11] = [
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
        b.iter().enumerate().for_each(|(at, y)| {
            next.push((row[at] + usize::from(x != y)).min(row[at + 1] + 1).min(next[at] + 1))
        });
        row = next;
    }
    row[b.len()]
}

impl Rule {
    fn new(json: Value, meaning: impl Fn(&[usize]) -> Option<i64> + 'static) -> Self {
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
        let is_soft = setting.has_costs && ["among", "linear"].contains(&kind) && rng.bool();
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
    max.into_iter().for_each(|max| json["max"] = max.into());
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
    NAMES
        .iter()
        .zip(&lengths)
        .filter(|(_, range)| range.is_some())
        .for_each(|(name, range)| json["stretch"]["lengths"][name] = json!(range));
    changes
        .iter()
        .for_each(|changes| json["stretch"]["changes"] = changes.iter().map(|pair| names(pair)).collect());
    Rule::test(json, move |word| {
        word.chunk_by(|a, b| a == b)
            .all(|run| lengths[run[0]].is_none_or(|[min, max]| (min..=max).contains(&run.len())))
            && word.windows(2).all(|pair| {
                pair[0] == pair[1]
                    || changes.as_ref().is_none_or(|listed| listed.contains(&[pair[0], pair[1]]))
            })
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
    let plain = json!({"automaton": format!("start{}\naccept{}\n{lines}", list(&starts), list(&accepts))});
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
            ends.iter().filter_map(|&state| costs[state]).min()
        };
        if is_ring {
            (0..states).filter_map(|state| run(&[state], &[state])).min()
        } else {
            run(&starts, &accepts)
        }
    })
}

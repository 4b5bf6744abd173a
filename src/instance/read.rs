//! Fills in an instance from JSON. This checks shapes alone, and leaves what they mean to the validation.

use super::constraint::{COMMON_KEYS, STATEMENTS};
use super::{
    Among, Clock, Constraint, Costs, Cyclic, Document, Every, Lengths, Linear, Matches, Max, Named, On, Open,
    Order, Penalty, PerPosition, Reading, Row, RowList, ShiftTime, Source, Statement, Stretch, Symbols,
    Tuples, Weighted,
};
use crate::base::{Limits, Result};
use crate::files::json::{self, Node};
use crate::model::{Distance, Grammar};

const KEYS: &[&str] = &[
    "version",
    "alphabet",
    "length",
    "rows",
    "sets",
    "windows",
    "constraints",
    "minimize",
    "description",
    "clock",
    "labels",
    "shifts",
    "$schema",
];

impl Document {
    pub fn from_json(text: &str, limits: &Limits) -> Result<Document> {
        let value = json::parse(text, limits)?;
        let top = Node::root(&value);
        if let Some(version) = top.get("version").filter(|version| version.value.as_f64() != Some(1.0)) {
            return Err(version.expected("version 1, the only one that this release reads"));
        }
        top.allow(KEYS)?;
        Ok(Document {
            description: top.optional("description", string)?,
            length: lengths(top.require("length")?)?,
            rows: top.optional("rows", rows)?,
            alphabet: top.optional("alphabet", symbols)?,
            sets: by_name(top, "sets", symbols)?,
            windows: by_name(top, "windows", |ranges| ranges.list(range))?,
            constraints: top.optional("constraints", |list| list.list(constraint))?.unwrap_or_default(),
            minimize: top.optional("minimize", |list| list.list(costs))?.unwrap_or_default(),
            clock: top.optional("clock", clock)?,
            labels: by_name(top, "labels", string)?,
            shifts: by_name(top, "shifts", shift_time)?,
        })
    }
}

impl Constraint {
    /// A constraint as it is written in an instance. Fails if the text is no such JSON.
    pub fn from_json(text: &str) -> Result<Self> {
        constraint(Node::root(&json::parse(text, &Limits::default())?))
    }
}

fn string(node: Node) -> Result<String> {
    node.text().map(String::from)
}

fn name(node: Node) -> Result<String> {
    node.name().map(String::from)
}

fn names(list: Node) -> Result<Vec<String>> {
    list.list(name)
}

fn symbols(node: Node) -> Result<Symbols> {
    if node.value.is_string() { string(node).map(Symbols::Class) } else { names(node).map(Symbols::Listed) }
}

fn lengths(node: Node) -> Result<Lengths> {
    if !node.value.is_array() {
        return node.natural().map(Lengths::Exactly);
    }
    let (shortest, longest) = node.pair("a range, [shortest, longest]")?;
    Ok(Lengths::new(shortest.natural()?, longest.natural()?))
}

fn or_null<T>(node: Node, read: fn(Node) -> Result<T>) -> Result<Option<T>> {
    if node.value.is_null() { Ok(None) } else { read(node).map(Some) }
}

fn table<T>(node: Node, value: fn(Node) -> Result<T>) -> Result<Named<T>> {
    node.entries()?.map(|(name, entry)| Ok((name, value(entry)?))).collect()
}

/// A table that may be left out.
fn by_name<T>(owner: Node, key: &str, value: fn(Node) -> Result<T>) -> Result<Named<T>> {
    Ok(owner.optional(key, |node| table(node, value))?.unwrap_or_default())
}

fn per_position<T>(node: Node, item: fn(Node) -> Result<T>) -> Result<PerPosition<T>> {
    if node.value.is_array() {
        node.list(item).map(PerPosition::Each)
    } else {
        item(node).map(PerPosition::All)
    }
}

fn amount(node: Node) -> Result<PerPosition<i64>> {
    per_position(node, |cost| cost.cost())
}

fn range(node: Node) -> Result<(usize, usize)> {
    let (first, last) = node.pair("a range, [first, last]")?;
    Ok((first.natural()?, last.natural()?))
}

fn rows(node: Node) -> Result<RowList> {
    match node.value {
        value if value == "min" => Ok(RowList::Min),
        value if value.is_number() => node.natural().map(RowList::Count),
        value if value.as_array().is_some_and(|names| !names.is_empty()) => {
            node.list(string).map(RowList::Names)
        }
        _ => Err(node.expected("a number, a list of names or \"min\"")),
    }
}

fn clock(node: Node) -> Result<Clock> {
    Ok(Clock {
        minutes: node
            .allow(&["date", "weekday", "start", "minutes", "changes"])?
            .require("minutes")?
            .integer()?,
        changes: node.optional("changes", |changes| changes.list(clock_change))?,
        date: node.optional("date", string)?,
        weekday: node.optional("weekday", string)?,
        start: node.optional("start", string)?,
    })
}

fn clock_change(node: Node) -> Result<(i64, i64)> {
    match node.list(Node::integer)?[..] {
        [moment, minutes] => Ok((moment, minutes)),
        _ => Err(node.expected("a moment and an amount, both in minutes, such as [1500, 60]")),
    }
}

fn shift_time(node: Node) -> Result<ShiftTime> {
    let minutes = node.allow(&["start", "minutes"])?.require("minutes")?.integer()?;
    Ok(ShiftTime { start: node.optional("start", string)?, minutes })
}

fn costs(node: Node) -> Result<Costs> {
    Ok(Costs {
        costs: table(node.allow(&["costs", "on", "every", "name"])?.require("costs")?, amount)?,
        name: node.optional("name", string)?,
        on: node.optional("on", on)?,
        every: node.optional("every", every)?,
    })
}

fn row(node: Node) -> Result<Row> {
    match node.value.as_str() {
        Some(name) => Ok(Row::Name(name.into())),
        None => node.natural().map(Row::Number),
    }
}

fn on(node: Node) -> Result<On> {
    if node.value.is_string() {
        return node.choice(&[("rows", On::EachRow), ("columns", On::EachColumn), ("all", On::All)]);
    }
    let cell = |cell: Node| {
        let (of_row, position) = cell.pair("a cell, [row, position]")?;
        Ok((row(of_row)?, position.natural()?))
    };
    match node.allow(&["rows", "columns", "cells"])?.entries()?.collect::<Vec<_>>()[..] {
        [("rows", rows)] => rows.list(row).map(On::Rows),
        [("columns", columns)] => columns.list(Node::natural).map(On::Columns),
        [(_, cells)] => cells.list(cell).map(On::Cells),
        _ => Err(node.fail("give just one of \"rows\", \"columns\" and \"cells\"")),
    }
}

fn every(node: Node) -> Result<Every> {
    Ok(Every {
        length: node.allow(&["length", "step", "start"])?.require("length")?.natural()?,
        step: node.optional("step", Node::natural)?,
        start: node.optional("start", Node::natural)?,
    })
}

/// The key that says what a constraint is.
fn key_of(node: Node) -> Result<&'static str> {
    let mut present = STATEMENTS.iter().filter(|(key, _)| node.get(key).is_some());
    match (present.next(), present.next()) {
        (Some(&(key, beside)), None) => node.allow(&[&[key][..], &COMMON_KEYS, beside].concat()).map(|_| key),
        (Some((first, _)), Some((second, _))) => {
            Err(node
                .fail(format!("\"{first}\" and \"{second}\" are two constraints; give each its own object")))
        }
        (None, _) => {
            node.allow(&STATEMENTS.iter().map(|(key, _)| *key).chain(COMMON_KEYS).collect::<Vec<_>>())?;
            Err(node.fail("this names no constraint, such as \"grammar\" or \"demand\""))
        }
    }
}

fn constraint(node: Node) -> Result<Constraint> {
    let key = key_of(node)?;
    let is_demand = key == "demand";
    let max = |max: Node| match is_demand {
        true => {
            table(max, |most| per_position(most, |most| or_null(most, |most| most.integer()))).map(Max::ByKey)
        }
        false if key == "budget" => max.integer().map(Max::Number),
        false => max.natural().map(|max| Max::Number(max.try_into().unwrap_or(i64::MAX))),
    };
    let penalty = |cost: Node| match is_demand && cost.value.is_object() {
        true => table(cost, amount).map(Penalty::ByKey),
        false => amount(cost).map(Penalty::Each),
    };
    let forms = [("wrap", Cyclic::Wrap), ("rotations", Cyclic::Rotations), ("ring", Cyclic::Ring)];
    let distances = [("hamming", Distance::Hamming), ("edit", Distance::Edit)];
    let form = node.optional("form", |form| form.choice(&forms))?;
    Ok(Constraint {
        statement: statement(key, node.require(key)?, form)?,
        name: node.optional("name", string)?,
        form,
        distance: node.optional("distance", |distance| distance.choice(&distances))?,
        max: node.optional("max", max)?,
        weight: node.optional("weight", Node::cost)?,
        under: node.optional("under", penalty)?,
        over: node.optional("over", penalty)?,
        squared: node.optional("squared", Node::flag)?,
        exact: node.optional("exact", Node::flag)?,
        shares: node.optional("shares", |list| list.list(Node::cost))?,
        offsets: node.optional("offsets", |list| list.list(Node::cost))?,
        on: node.optional("on", on)?,
        every: node.optional("every", every)?,
    })
}

fn statement(key: &str, node: Node, form: Option<Cyclic>) -> Result<Statement> {
    let inner = || constraint(node).map(Box::new);
    let is_source = node.value.is_string() || node.get("file").is_some();
    Ok(match key {
        "grammar" => Statement::Grammar(grammar_source(node)?),
        "pattern" => Statement::Pattern(string(node)?),
        "budget" => Statement::Budget(inner()?),
        "automaton" => Statement::Automaton(source(node)?),
        "regex" => Statement::Regex(source(node)?),
        "domains" => Statement::Domains(node.list(|domain| or_null(domain, names))?),
        "table" => Statement::Table(tuples(node)?),
        "and" => Statement::And(node.list(constraint)?),
        "or" => Statement::Or(node.list(constraint)?),
        "not" => Statement::Not(inner()?),
        "soft" => Statement::Soft(inner()?),
        "cyclic" if is_source && form.is_none_or(|form| form == Cyclic::Ring) => {
            Statement::Cyclic(Statement::Automaton(source(node)?).alone().into())
        }
        "cyclic" => Statement::Cyclic(inner()?),
        "among" => Statement::Among(among(node)?),
        "linear" => Statement::Linear(linear(node)?),
        "matches" => Statement::Matches(matches(node)?),
        "stretch" => Statement::Stretch(stretch(node)?),
        "contiguity" => Statement::Contiguity(name(node)?),
        "precedence" => Statement::Precedence(names(node)?),
        "alldifferent" => Statement::AllDifferent(node.flag()?),
        "lex" => Statement::Lex(node.choice(&[("<=", Order::Weak), ("<", Order::Strict)])?),
        "demand" => Statement::Demand(table(node, |counts| per_position(counts, |count| count.integer()))?),
        "balance" => Statement::Balance(Weighted {
            weights: table(node.allow(&["weights"])?.require("weights")?, amount)?,
        }),
        _ => Statement::Beside(names(node)?),
    })
}

fn source<T>(node: Node) -> Result<Source<T>> {
    match node.value.as_str() {
        Some(text) => Ok(Source::text(text)),
        None if node.value.is_object() => {
            Ok(Source::File(string(node.allow(&["file"])?.require("file")?)?, Reading::default()))
        }
        None => Err(node.expected("text, or {\"file\": PATH}")),
    }
}

fn grammar_source(node: Node) -> Result<Source<Grammar>> {
    if !node.value.is_object() {
        return source(node);
    }
    node.allow(&["file", "text", "notation", "rule"])?;
    let notation =
        |name: Node| name.text()?.parse().map_err(|error: crate::base::Error| error.at_path(&name.path()));
    let reading =
        Reading { notation: node.optional("notation", notation)?, rule: node.optional("rule", string)? };
    match (node.optional("file", string)?, node.optional("text", string)?) {
        (Some(file), None) => Ok(Source::File(file, reading)),
        (None, Some(text)) => Ok(Source::Text(text, None, reading)),
        _ => Err(node.fail("give just one of \"file\" and \"text\"")),
    }
}

fn tuples(list: Node) -> Result<Tuples> {
    Tuples::numbered(|number| {
        list.list(|tuple| {
            tuple.list(|entry| Ok(number((!entry.value.is_null()).then(|| entry.name()).transpose()?)))
        })
    })
}

fn among(node: Node) -> Result<Among> {
    Ok(Among {
        symbols: names(node.allow(&["symbols", "min", "max"])?.require("symbols")?)?,
        min: node.optional("min", Node::integer)?,
        max: node.optional("max", Node::integer)?,
    })
}

fn linear(node: Node) -> Result<Linear> {
    Ok(Linear {
        weights: table(node.allow(&["weights", "min", "max"])?.require("weights")?, amount)?,
        min: node.optional("min", Node::integer)?,
        max: node.optional("max", Node::integer)?,
    })
}

fn matches(node: Node) -> Result<Matches> {
    Ok(Matches {
        regex: source(node.allow(&["regex", "min", "max", "before"])?.require("regex")?)?,
        min: node.optional("min", Node::integer)?,
        max: node.optional("max", Node::integer)?,
        before: node.optional("before", names)?,
    })
}

fn stretch(node: Node) -> Result<Stretch> {
    let lengths = |range: Node| {
        let (shortest, longest) = range.pair("a range, [shortest, longest]")?;
        Ok((shortest.natural()?, or_null(longest, |longest| longest.natural())?))
    };
    let change = |change: Node| {
        let (from, to) = change.pair("a change, [from, to]")?;
        Ok((name(from)?, name(to)?))
    };
    let ends = [("start", Open::Start), ("end", Open::End), ("both", Open::Both)];
    Ok(Stretch {
        lengths: by_name(node.allow(&["lengths", "changes", "before", "open"])?, "lengths", lengths)?,
        changes: node.optional("changes", |list| list.list(change))?,
        before: node.optional("before", names)?,
        open: node.optional("open", |open| open.choice(&ends))?,
    })
}

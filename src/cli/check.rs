//! The `check` command.

use crate::{Model, Parse, ParseNode, Verdict, View};
use anyhow::Result;
use serde_json::json;

use super::Exit;
use super::args::CheckArgs;
use super::forms::{Form, Output, publish};
use super::input::{about, load};
use super::output::{self, plain_symbols, print};
use super::signals::handle_interrupts;

/// More faults than this in one roster are counted, not listed.
const MOST_VIOLATIONS: usize = 50;

/// A tree is indented no further, and a nonterminal shows no more of its symbols.
const DEEPEST_INDENT: usize = 40;
const MOST_SYMBOLS: usize = 20;

pub fn run(args: CheckArgs) -> Result<Exit> {
    args.output.iter().try_for_each(|path| Form::of(path, false).map(drop))?;
    let mut model = load(&args.input)?;
    let rows = crate::read_solution(&model, &args.solution)?;
    if let Some(from) = &args.from {
        model = crate::with_past(&model, &rows, from).map_err(about(&args.input))?;
    }
    let files = Output::all(&args.output, false, &model, std::slice::from_ref(&args.solution))?;
    let verdict = crate::check(&model, &rows).map_err(about(&args.input))?;
    let parses =
        args.parse.then(|| crate::parse_trees(&model, &rows)).transpose().map_err(about(&args.input))?;
    if args.json {
        print(as_json(&model, &verdict, parses.as_deref()))?;
    } else {
        let lines =
            verdict_lines(&model, &verdict).into_iter().chain(parses.iter().flatten().flat_map(tree_lines));
        print(lines.map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())?;
    }
    write_reports(&files, &model, &rows)?;
    Ok(if verdict.violations.is_empty() { Exit::Done } else { Exit::Refuted })
}

fn write_reports(files: &[Output], model: &Model, rows: &[Vec<String>]) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    handle_interrupts(None);
    let outcome = crate::outcome_of(model, rows)?;
    match crate::render(model, &outcome, View::Csv) {
        Ok(_) => return publish(files, model, &outcome),
        Err(cause) => files.iter().for_each(|file| file.destination.report_unwritten(&cause.to_string())),
    }
    Ok(())
}

fn verdict_lines(
    model: &Model,
    Verdict { violations, cost, remarks, unfilled, .. }: &Verdict,
) -> Vec<String> {
    if violations.is_empty() {
        let title = cost.map_or("valid".into(), |cost| format!("valid: cost {}", output::cost(model, cost)));
        let title = unfilled.iter().fold(title, |title, amount| format!("{title}, {amount} unfilled"));
        let remarks = remarks.iter().take(MOST_VIOLATIONS).map(|remark| format!("  {remark}"));
        return [title].into_iter().chain(remarks).collect();
    }
    let listed = violations.iter().take(MOST_VIOLATIONS).map(|violation| format!("  {violation}"));
    let rest = (violations.len() > MOST_VIOLATIONS)
        .then(|| format!("  and {} more", violations.len() - MOST_VIOLATIONS));
    ["invalid:".into()].into_iter().chain(listed).chain(rest).collect()
}

fn tree_lines(parse: &Parse) -> impl Iterator<Item = String> {
    let line = |ParseNode { name, from, to, depth, .. }: &ParseNode| {
        let indent = "  ".repeat(1 + DEEPEST_INDENT.min(*depth));
        match &parse.symbols[from - 1..*to] {
            [] => format!("{indent}{name}: ε"),
            symbols if symbols.len() > MOST_SYMBOLS => format!("{indent}{name} {from}..{to}"),
            symbols => format!("{indent}{name} {from}..{to}: {}", plain_symbols(symbols)),
        }
    };
    let title = format!("constraint {}, sequence {}:", parse.constraint, parse.sequence);
    [title].into_iter().chain(parse.nodes.iter().map(line))
}

fn as_json(model: &Model, verdict: &Verdict, parses: Option<&[Parse]>) -> String {
    let violations: Vec<_> = verdict
        .violations
        .iter()
        .map(|v| json!({"row": v.row, "position": v.position, "message": v.message}))
        .collect();
    let mut object =
        json!({"valid": violations.is_empty(), "objective": verdict.cost, "violations": violations});
    if model.is_plan() {
        object["cost"] = verdict.cost.and_then(|cost| model.money(cost)).into();
    }
    let mut text = object.to_string();
    if let Some(parses) = parses {
        let parses: Vec<String> = parses.iter().map(parse_as_json).collect();
        text.insert_str(text.len() - 1, &format!(r#","parses":[{}]"#, parses.join(",")));
    }
    text + "\n"
}

/// serde would recurse once for each level, and a long sequence can have more than the stack holds.
fn parse_as_json(Parse { constraint, sequence, nodes, .. }: &Parse) -> String {
    let mut text = format!(r#"{{"constraint":{constraint},"sequence":{sequence},"tree":"#);
    let mut open = 0;
    for ParseNode { name, from, to, depth, .. } in nodes {
        if open > *depth {
            text += &("]}".repeat(open - depth) + ",");
        }
        text += &format!(r#"{{"name":{},"from":{from},"to":{to},"children":["#, json!(name));
        open = depth + 1;
    }
    text + &"]}".repeat(open) + "}"
}

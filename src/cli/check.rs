//! The `check` command.

use anyhow::Result;
use gramsat::{Model, Parse, ParseNode, Verdict};
use serde_json::json;

use super::Exit;
use super::args::CheckArgs;
use super::input::{about, load};
use super::output::{self, plain_symbols, print};

/// More faults than this in one roster are counted, not listed.
const MOST_VIOLATIONS: usize = 50;

/// A tree is indented no further, and a nonterminal shows no more of its symbols.
const DEEPEST_INDENT: usize = 40;
const MOST_SYMBOLS: usize = 20;

pub fn run(args: CheckArgs) -> Result<Exit> {
    let model = load(&args.input)?;
    let rows = gramsat::read_solution(&model, &args.solution)?;
    let verdict = gramsat::check(&model, &rows).map_err(about(&args.input))?;
    let parses =
        args.parse.then(|| gramsat::parse_trees(&model, &rows)).transpose().map_err(about(&args.input))?;
    if args.json {
        print(as_json(&model, &verdict, parses.as_deref()))?;
    } else {
        let lines =
            verdict_lines(&model, &verdict).into_iter().chain(parses.iter().flatten().flat_map(tree_lines));
        print(lines.map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())?;
    }
    Ok(if verdict.violations.is_empty() { Exit::Done } else { Exit::Refuted })
}

fn verdict_lines(model: &Model, Verdict { violations, cost, remarks, .. }: &Verdict) -> Vec<String> {
    if violations.is_empty() {
        let title = cost.map_or("valid".into(), |cost| format!("valid: cost {}", output::cost(model, cost)));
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

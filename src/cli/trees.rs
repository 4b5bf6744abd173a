//! Parse trees, as text and as JSON.

use serde_json::json;

use crate::{Model, Parse, ParseNode};

/// A tree is indented no further, and a nonterminal shows no more of its symbols.
const DEEPEST_INDENT: usize = 40;
const MOST_SYMBOLS: usize = 20;

fn indent(node: &ParseNode) -> String {
    "  ".repeat(1 + DEEPEST_INDENT.min(node.depth))
}

/// A nonterminal with the symbols that it derives.
fn with_symbols(model: &Model, node: &ParseNode, symbols: &[String]) -> String {
    let ParseNode { name, from, to, .. } = node;
    match &symbols[from - 1..*to] {
        [] => format!("{}{name}: ε", indent(node)),
        symbols if symbols.len() > MOST_SYMBOLS => format!("{}{name} {from}..{to}", indent(node)),
        symbols => format!("{}{name} {from}..{to}: {}", indent(node), model.line(symbols)),
    }
}

pub fn tree_lines(model: &Model, parse: &Parse) -> Vec<String> {
    let title = format!("constraint {}, sequence {}:", parse.constraint, parse.sequence);
    [title]
        .into_iter()
        .chain(parse.nodes.iter().map(|node| with_symbols(model, node, &parse.symbols)))
        .collect()
}

/// A node, and all that is below it.
fn subtree(nodes: &[ParseNode], top: usize) -> &[ParseNode] {
    let below = nodes[top + 1..].iter().take_while(|node| node.depth > nodes[top].depth).count();
    &nodes[top..=top + below]
}

fn is_same_step(a: &ParseNode, b: &ParseNode) -> bool {
    (&a.name, a.from, a.to, &a.choices) == (&b.name, b.from, b.to, &b.choices)
}

/// Two trees of one sentence, with a mark where they part. What both have takes one line.
pub fn side_by_side(model: &Model, sentence: &[String], trees: &[Vec<ParseNode>; 2]) -> Vec<String> {
    let parting = trees[0].iter().zip(&trees[1]).take_while(|(a, b)| is_same_step(a, b)).count();
    let mut lines = vec![];
    for (title, tree, other) in [("first", &trees[0], &trees[1]), ("second", &trees[1], &trees[0])] {
        lines.extend([String::new(), format!("the {title} tree:")]);
        let mut next = 0;
        while let Some(node) = tree.get(next) {
            let own = subtree(tree, next);
            let is_twin = |top: usize| {
                let theirs = if is_same_step(node, &other[top]) { subtree(other, top) } else { &[] };
                theirs.len() == own.len() && own.iter().zip(theirs).all(|(a, b)| is_same_step(a, b))
            };
            let is_shared = (0..other.len()).any(is_twin);
            let line = if is_shared { with_symbols(model, node, sentence) } else { with_items(node) };
            lines.push(if next == parting { line + &mark(node, other.get(next)) } else { line });
            next += if is_shared { own.len() } else { 1 };
        }
    }
    lines
}

/// A nonterminal with the items of its rule that it takes.
fn with_items(node: &ParseNode) -> String {
    let ParseNode { name, from, to, items, .. } = node;
    let span = if from > to { String::new() } else { format!(" {from}..{to}") };
    format!("{}{name}{span} -> {}", indent(node), if items.is_empty() { "ε".into() } else { items.join(" ") })
}

/// Two alternatives may read alike, and then only their numbers tell them apart.
fn mark(node: &ParseNode, other: Option<&ParseNode>) -> String {
    let reads_alike = other
        .is_some_and(|other| (&other.name, other.to, &other.items) == (&node.name, node.to, &node.items));
    let choices: Vec<String> = node.choices.iter().map(usize::to_string).collect();
    let by_choices =
        if reads_alike { format!(", by the choices {}", choices.join(", ")) } else { String::new() };
    format!("    <- they part here{by_choices}")
}

/// serde would recurse once for each level, and a long sequence can have more than the stack holds.
pub fn tree_as_json(nodes: &[ParseNode]) -> String {
    let mut text = String::new();
    let mut open = 0;
    for ParseNode { name, from, to, depth, choices, .. } in nodes {
        if open > *depth {
            text += &("]}".repeat(open - depth) + ",");
        }
        let choices =
            if choices.is_empty() { String::new() } else { format!(r#","choices":{}"#, json!(choices)) };
        text += &format!(r#"{{"name":{},"from":{from},"to":{to}{choices},"children":["#, json!(name));
        open = depth + 1;
    }
    text + &"]}".repeat(open)
}

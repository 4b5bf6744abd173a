//! Reads the entries of `constraints` and `minimize`.

use super::matrix::Extent;
use super::{Reader, optional_entries};
use crate::base::{Limit, Result};
use crate::input::json::Node;
use crate::model::{Amount, Constraint, Cost, Kind, Need};

/// Each kind of constraint, with the keys that may stand beside it.
const KINDS: &[(&str, &[&str])] = &[
    ("grammar", &[]),
    ("automaton", &[]),
    ("regex", &[]),
    ("domains", &[]),
    ("and", &[]),
    ("or", &[]),
    ("not", &[]),
    ("soft", &["distance", "max", "weight"]),
    ("cyclic", &["form"]),
    ("among", &[]),
    ("linear", &[]),
    ("stretch", &[]),
    ("contiguity", &[]),
    ("precedence", &[]),
    ("alldifferent", &[]),
    ("lex", &[]),
    ("demand", &["exact", "under", "over"]),
];

/// The key that says what a constraint is, and its value.
pub(super) fn kind_of(node: Node<'_>) -> Result<(&'static str, Node<'_>)> {
    let mut present = KINDS.iter().filter_map(|&(kind, beside)| Some((kind, beside, node.get(kind)?)));
    match (present.next(), present.next()) {
        (Some((kind, beside, value)), None) => {
            node.allow(&[&[kind, "on", "name"], beside].concat())?;
            Ok((kind, value))
        }
        (Some((first, ..)), Some((second, ..))) => {
            Err(node
                .fail(format!("\"{first}\" and \"{second}\" are two constraints; give each its own object")))
        }
        (None, _) => {
            node.allow(&KINDS.iter().map(|kind| kind.0).chain(["on", "name"]).collect::<Vec<_>>())?;
            Err(node.fail("this names no constraint, such as \"grammar\" or \"demand\""))
        }
    }
}

impl Reader<'_> {
    pub(super) fn constraint(&mut self, node: Node, number: usize) -> Result<Constraint> {
        let (key, value) = kind_of(node)?;
        let (scope, extent) = self.scope(node)?;
        let kind = match key {
            "lex" => Kind::Lex { strict: value.choice(&[("<=", false), ("<", true)])? },
            "demand" => Kind::Demand(self.demand(node, value, extent)?),
            _ => Kind::Each(self.rule(node, extent)?),
        };
        let title = match node.get("name") {
            Some(name) => format!("\"{}\"", name.text()?),
            None => format!("constraint {number} ({key})"),
        };
        Ok(Constraint { title, scope, kind })
    }

    fn demand(&mut self, node: Node, table: Node, extent: Extent) -> Result<Vec<Need>> {
        let exact = node.get("exact").map(Node::flag).transpose()?.unwrap_or(false);
        let (under, over) =
            (self.penalties(node, "under", table, extent)?, self.penalties(node, "over", table, extent)?);
        let mut needs = vec![];
        for ((name, counts), (under, over)) in table.entries()?.zip(under.into_iter().zip(over)) {
            let symbol = self.named_symbol(name, table)?;
            let counts =
                extent.list(counts, |count| count.limited(Limit::Cost, self.limits).and(count.natural()))?;
            needs.extend(counts.into_iter().enumerate().map(|(position, count)| Need {
                symbol,
                position,
                count,
                under: under.as_ref().map(|cost| cost.at(position)),
                over: over.as_ref().map(|cost| cost.at(position)).or((!exact).then_some(0)),
            }));
        }
        Ok(needs)
    }

    /// The `under` or `over` cost of each symbol in the demand table.
    fn penalties(
        &mut self,
        node: Node,
        key: &str,
        table: Node,
        extent: Extent,
    ) -> Result<Vec<Option<Amount>>> {
        let costs = node.get(key);
        let for_all = costs.filter(|costs| !costs.value.is_object());
        if for_all.is_none() {
            for (name, cost) in optional_entries(node, key)? {
                self.named_symbol(name, cost)?;
                table.get(name).ok_or_else(|| cost.fail(format!("`{name}` has no list under \"demand\"")))?;
            }
        }
        let cost_of = |name| for_all.or(costs?.get(name));
        table
            .entries()?
            .map(|(name, _)| cost_of(name).map(|cost| self.amount(cost, extent)).transpose())
            .collect()
    }

    pub(super) fn costs(&mut self, node: Node) -> Result<Vec<Cost>> {
        let table = node.allow(&["costs", "on", "name"])?.require("costs")?;
        node.get("name").map(Node::text).transpose()?;
        let (scope, extent) = self.scope(node)?;
        let cost = |(name, amount)| {
            let symbol = self.named_symbol(name, table)?;
            Ok(Cost { scope: scope.clone(), symbol, amount: self.amount(amount, extent)? })
        };
        table.entries()?.map(cost).collect()
    }
}

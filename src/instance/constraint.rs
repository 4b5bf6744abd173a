//! Reads the entries of `constraints` and `minimize`.

use std::sync::Arc;

use super::Reader;
use super::matrix::Extent;
use crate::base::{Result, gcd};
use crate::files::json::Node;
use crate::model::{Balance, Beside, Constraint, Cost, Kind, Scope};

/// Each kind of constraint, with the keys that may stand beside it.
const KINDS: &[(&str, &[&str])] = &[
    ("grammar", &[]),
    ("automaton", &[]),
    ("regex", &[]),
    ("domains", &[]),
    ("table", &[]),
    ("and", &[]),
    ("or", &[]),
    ("not", &[]),
    ("soft", &["distance", "max", "weight"]),
    ("cyclic", &["form"]),
    ("among", &["under", "over", "squared"]),
    ("linear", &["under", "over", "squared"]),
    ("matches", &["under", "over", "squared"]),
    ("stretch", &["under", "over"]),
    ("contiguity", &[]),
    ("precedence", &[]),
    ("alldifferent", &[]),
    ("lex", &[]),
    ("demand", &["exact", "max", "under", "over", "squared"]),
    ("balance", &["max", "weight", "over", "shares", "offsets"]),
    ("beside", &["under"]),
];

/// The key that says what a constraint is, and its value.
pub(super) fn kind_of(node: Node<'_>) -> Result<(&'static str, Node<'_>)> {
    let mut present = KINDS.iter().filter_map(|&(kind, beside)| Some((kind, beside, node.get(kind)?)));
    match (present.next(), present.next()) {
        (Some((kind, beside, value)), None) => {
            node.allow(&[&[kind, "on", "every", "name"], beside].concat())?;
            Ok((kind, value))
        }
        (Some((first, ..)), Some((second, ..))) => {
            Err(node
                .fail(format!("\"{first}\" and \"{second}\" are two constraints; give each its own object")))
        }
        (None, _) => {
            node.allow(&KINDS.iter().map(|kind| kind.0).chain(["on", "every", "name"]).collect::<Vec<_>>())?;
            Err(node.fail("this names no constraint, such as \"grammar\" or \"demand\""))
        }
    }
}

/// The `squared` of a constraint.
pub(super) fn is_squared(node: Node) -> Result<bool> {
    match node.get("squared") {
        Some(flag) if flag.flag()? && node.get("under").or(node.get("over")).is_none() => {
            Err(flag.fail("there is no cost to square; give \"under\" or \"over\" beside it"))
        }
        flag => flag.map_or(Ok(false), Node::flag),
    }
}

impl Reader<'_> {
    pub(super) fn constraint(&mut self, node: Node, number: usize) -> Result<Constraint> {
        let (key, value) = kind_of(node)?;
        let (place, extent) = self.place(node)?;
        let kind = match key {
            "lex" => Kind::Lex { strict: value.choice(&[("<=", false), ("<", true)])? },
            "demand" => Kind::Demand(self.demand(node, extent)?),
            "balance" => Kind::Balance(self.balance(node, value, &place.scope, extent)?),
            "beside" => Kind::Beside(self.beside(node, value)?),
            _ => Kind::Each(self.rule(node, extent)?),
        };
        let title = match node.get("name") {
            Some(name) => format!("\"{}\"", name.text()?),
            None => format!("constraint {number} ({key})"),
        };
        Ok(Constraint { title, place, kind })
    }

    fn balance(&mut self, node: Node, counted: Node, scope: &Scope, extent: Extent) -> Result<Balance> {
        if let (Some(over), None) = (node.get("over"), node.get("max")) {
            return Err(over.fail("this is the cost of a spread above \"max\"; give \"max\" beside it"));
        }
        let share = |share: Node| match share.cost(self.limits)? {
            ..=0 => Err(share.expected("a share from 1 up; leave a sequence with no share out of \"on\"")),
            share => Ok(share),
        };
        let mut shares = self.by_sequence(node.get("shares"), scope, share)?;
        let unit = shares.iter().fold(0, |unit, &share| gcd(unit, share));
        shares.iter_mut().for_each(|share| *share /= unit);
        let offsets = self.by_sequence(node.get("offsets"), scope, |offset| offset.cost(self.limits))?;
        Ok(Balance {
            shares: if shares.iter().all(|&share| share == 1) { vec![] } else { shares },
            offsets: if offsets.iter().all(|&offset| offset == 0) { vec![] } else { offsets },
            weights: self.weights(counted.allow(&["weights"])?.require("weights")?, extent)?,
            max: node.get("max").map(Node::natural).transpose()?.map(|max| max as i64),
            weight: self.weight(node)?,
            over: self.price(node, "over")?,
        })
    }

    fn beside(&mut self, node: Node, names: Node) -> Result<Beside> {
        let mut groups = names.list(|name| self.members(&name.name()?, name))?;
        groups.sort_unstable();
        groups.dedup();
        Ok(Beside { groups, under: self.price(node, "under")? })
    }

    pub(super) fn costs(&mut self, node: Node) -> Result<Vec<Cost>> {
        let table = node.allow(&["costs", "on", "every", "name"])?.require("costs")?;
        let title = node.get("name").map(Node::text).transpose()?.map(Arc::from);
        let (place, extent) = self.place(node)?;
        let mut costs = vec![];
        for (name, amount) in table.entries()? {
            let symbols = self.members(name, table)?;
            let amount = self.amount(amount, extent)?;
            let cost =
                |symbol| Cost { name: title.clone(), place: place.clone(), symbol, amount: amount.clone() };
            costs.extend(symbols.into_iter().map(cost));
        }
        Ok(costs)
    }
}

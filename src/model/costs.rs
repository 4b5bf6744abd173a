//! The same model with other costs.

use super::{Amount, Band, Expr, Kind, Model, Rule};

type Change<'a> = &'a mut dyn FnMut(i64) -> i64;

impl Model {
    /// With every cost, weight and penalty changed. It has the same solutions, and is no longer a plan's.
    pub(crate) fn with_costs(&self, mut change: impl FnMut(i64) -> i64) -> Model {
        let mut model =
            Model { constraints: self.constraints.clone(), costs: self.costs.clone(), ..self.bare() };
        for constraint in &mut model.constraints {
            in_kind(&mut constraint.kind, &mut change);
        }
        for cost in &mut model.costs {
            match &mut cost.amount {
                Amount::Everywhere(amount) => apply([amount], &mut change),
                Amount::ByPosition(amounts) => apply(amounts, &mut change),
            }
        }
        model
    }

    /// Every cost, weight and penalty that is not 0, once, in order.
    pub(crate) fn rates(&self) -> Vec<i64> {
        let mut rates = std::collections::BTreeSet::new();
        self.with_costs(|rate| {
            rates.insert(rate);
            rate
        });
        rates.into_iter().collect()
    }
}

fn apply<'a>(costs: impl IntoIterator<Item = &'a mut i64>, change: Change) {
    for cost in costs.into_iter().filter(|cost| **cost != 0) {
        *cost = change(*cost);
    }
}

fn in_band(band: &mut Band, change: Change) {
    apply(band.under.iter_mut().chain(&mut band.over), change);
}

fn in_kind(kind: &mut Kind, change: Change) {
    match kind {
        Kind::Each(rule) => in_rule(rule, change),
        Kind::Demand(needs) => needs.iter_mut().for_each(|need| in_band(&mut need.band, change)),
        Kind::Balance(balance) => apply(balance.over.iter_mut().chain([&mut balance.weight]), change),
        Kind::Beside(beside) => apply(&mut beside.under, change),
        Kind::Lex { .. } => {}
    }
}

fn in_rule(rule: &mut Rule, change: Change) {
    match rule {
        Rule::Grammar(grammar) => grammar.bodies.iter_mut().for_each(|body| in_expr(body, change)),
        Rule::Automaton(automaton) | Rule::Ring(automaton) => {
            apply(automaton.transitions.iter_mut().map(|transition| &mut transition.cost), change);
            apply(automaton.accepting.iter_mut().flatten(), change);
        }
        Rule::And(parts) | Rule::Or(parts) => parts.iter_mut().for_each(|part| in_rule(part, change)),
        Rule::Wrap(part) | Rule::Padded(part) => in_rule(part, change),
        Rule::Soft(soft) => apply([&mut soft.weight], change),
        Rule::Matches(matches) => in_band(&mut matches.band, change),
        Rule::Linear(sum) => in_band(&mut sum.band, change),
        Rule::Sum(sum) => in_band(&mut sum.band, change),
        Rule::Stretch(stretch) => {
            apply(stretch.runs.iter_mut().flat_map(|run| run.under.iter_mut().chain(&mut run.over)), change)
        }
        Rule::Not(_) | Rule::Budget(..) | Rule::Rotations(_) | Rule::Domains(_) | Rule::Table(_) => {}
        Rule::Contiguity(_) | Rule::Precedence(_) | Rule::AllDifferent => {}
    }
}

fn in_expr(expr: &mut Expr, change: Change) {
    match expr {
        Expr::Sequence(parts) | Expr::Choice(parts) => {
            for part in parts.iter_mut() {
                in_expr(part, change);
            }
        }
        Expr::Repeat { body, .. } | Expr::Span(body, _) => in_expr(body, change),
        Expr::Cost(body, cost) => {
            apply([cost], change);
            in_expr(body, change);
        }
        Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_) => {}
    }
}

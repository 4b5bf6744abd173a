//! The blocks of the matrix's rows. Each row's own rules go into its circuit and its sums, as far as they fit.

use std::sync::Arc;

use super::auxiliary::Role;
use super::block::{Block, Nonzeros, RowSum, Sums, chain};
use super::penalty::Shape;
use crate::base::{Distinct, Guard, Result, grouped};
use crate::circuit::{Circuit, Domains};
use crate::lower::{
    Counter, Logic, Posting, Problem, first_factor, fold_in, fold_in_series, remaining_ranges, row_budget,
};
use crate::model::{Kind, Model, Sum, Weighing, Weights};
use crate::solve::priced::tuning::build::{Folding, HEAVIEST};

/// Interchangeable rows, with the postings on the first of them alone.
pub(super) struct Class<'a> {
    pub rows: Vec<usize>,
    pub postings: Vec<&'a Posting>,
}

/// What one row's postings came to. The numbers are places in a list of postings.
#[derive(Clone)]
struct Product {
    circuit: Arc<Circuit>,
    sums: Vec<RowSum>,
    left_over: Vec<usize>,
}

pub(super) struct RowBlocks<'a> {
    pub model: &'a Model,
    pub problem: &'a Problem,
    pub folding: Folding,
    pub threads: usize,
}

fn is_sum(posting: &Posting) -> bool {
    matches!(*posting.logic, Logic::Sum(_))
}

impl RowBlocks<'_> {
    /// A block for each class, without nonzeros, and the places in its postings of those that did not fit.
    pub fn build(&self, classes: &[Class], guard: &Guard) -> Result<Vec<(Block, Vec<usize>)>> {
        let numbers = || 0..classes.len();
        let signature = |class: usize, wanted: bool| -> Vec<_> {
            let postings =
                classes[class].postings.iter().enumerate().filter(|(_, posting)| is_sum(posting) == wanted);
            postings
                .map(|(place, posting)| {
                    (place, Arc::as_ptr(&posting.logic).addr(), posting.positions(self.problem.length))
                })
                .collect()
        };
        let mut distinct = Distinct::default();
        let domains: Vec<Arc<Domains>> =
            classes.iter().map(|class| distinct.shared(Arc::new(self.domains(class)))).collect();

        let by_languages = grouped(numbers().map(|class| (signature(class, false), class)));
        let budget = row_budget(by_languages.len(), guard);
        let languages = self.each_group(&by_languages, guard, |group, guard| {
            let mut union = (*domains[group[0]]).clone();
            group.iter().for_each(|&class| union.widen(&domains[class]));
            self.languages(&classes[group[0]].postings, &union, budget, guard)
        })?;

        let key = |class: usize| {
            (Arc::as_ptr(&languages[class].circuit), Arc::as_ptr(&domains[class]), signature(class, true))
        };
        let products =
            self.each_group(&grouped(numbers().map(|class| (key(class), class))), guard, |group, guard| {
                self.with_sums(
                    &languages[group[0]],
                    &classes[group[0]].postings,
                    &domains[group[0]],
                    budget,
                    guard,
                )
            })?;

        let key = |Product { circuit, sums, .. }: &Product| {
            let kept: Vec<_> = chain(sums)
                .into_iter()
                .map(|sum| (sum, sums[sum].weights.clone(), sums[sum].positions.clone()))
                .collect();
            (Arc::as_ptr(circuit), sums.is_empty(), kept)
        };
        let spines = self.each_group(
            &grouped(numbers().map(|class| (key(&products[class]), class))),
            guard,
            |group, guard| {
                let Product { circuit, sums, .. } = &products[group[0]];
                Ok(if sums.is_empty() {
                    None
                } else {
                    Sums::new(circuit, sums.clone(), guard)?.map(Arc::new)
                })
            },
        )?;

        let mut all_costs = Distinct::default();
        let mut all_domains = Distinct::default();
        let block = |index: usize| {
            let class = &classes[index];
            let product = products[index].clone();
            let spine = spines[index].clone();
            let domains = &domains[index];
            let plain_symbols = self.problem.symbols();
            let symbols = product.circuit.symbols;
            let costs = self
                .problem
                .row_costs(class.rows[0])
                .chunks(plain_symbols)
                .flat_map(|of_cell| of_cell.repeat(symbols / plain_symbols));
            let block = Block {
                role: Role::Rows,
                rows: class.rows.clone(),
                plain_symbols,
                sums: spine.map(|like| {
                    Arc::new(Sums {
                        all: product.sums,
                        of_period: like.of_period.clone(),
                        spine: like.spine.clone(),
                    })
                }),
                domains: all_domains.shared(Arc::new(with_twins(domains, symbols))),
                costs: all_costs.shared(costs.collect()),
                nonzeros: Arc::new(Nonzeros::new(vec![], 0)),
                circuit: product.circuit,
            };
            (block, product.left_over)
        };
        Ok(numbers().map(block).collect())
    }

    /// Does the work once for each group of classes, and gives each class its group's result.
    fn each_group<T: Clone + Send + Sync>(
        &self,
        groups: &[Vec<usize>],
        guard: &Guard,
        work: impl Fn(&Vec<usize>, &Guard) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let results = guard.map(self.threads, groups, work)?;
        let mut by_class: Vec<_> = groups
            .iter()
            .zip(&results)
            .flat_map(|(group, result)| group.iter().map(move |&class| (class, result)))
            .collect();
        by_class.sort_by_key(|&(class, _)| class);
        Ok(by_class.into_iter().map(|(_, result)| result.clone()).collect())
    }

    fn domains(&self, class: &Class) -> Domains {
        self.problem.domains.select(&self.problem.row_cells(class.rows[0]))
    }

    /// The product of all but the sums.
    fn languages(
        &self,
        postings: &[&Posting],
        domains: &Domains,
        budget: usize,
        guard: &Guard,
    ) -> Result<Product> {
        let languages: Vec<&Posting> = postings.iter().copied().filter(|posting| !is_sum(posting)).collect();
        let (mut circuit, others) = first_factor(&languages, domains, guard)?;
        let mut left_over = vec![];
        let mut counted = None;
        for posting in fold_in_series(&mut circuit, others, domains, budget, guard)? {
            let place = postings.iter().position(|other| std::ptr::eq(*other, posting)).unwrap_or(0);
            let positions = posting.positions(self.problem.length);
            if counted.is_none()
                && let Some(found) = self.counter(posting, &circuit, domains, guard)?
            {
                counted = Some(found);
            } else if !fold_in(&mut circuit, &posting.logic, &positions, domains, budget, guard)? {
                left_over.push(place);
            }
        }
        let Some((counter, sum)) = counted else {
            return Ok(Product { circuit: Arc::new(circuit), sums: vec![], left_over });
        };
        let circuit = with_counter(&circuit, &counter, &sum.positions, domains, guard)?;
        Ok(Product { circuit: Arc::new(circuit), sums: vec![sum], left_over })
    }

    /// The counter in a posting's rule and the sum that is its count, if multiplying it in would make the circuit large.
    fn counter(
        &self,
        posting: &Posting,
        circuit: &Circuit,
        domains: &Domains,
        guard: &Guard,
    ) -> Result<Option<(Counter, RowSum)>> {
        let Kind::Each(rule) = &self.model.constraints[posting.constraint].kind else { return Ok(None) };
        let positions = posting.positions(self.problem.length);
        if !circuit.is_linear() || !positions.is_sorted_by(|a, b| a < b) {
            return Ok(None);
        }
        let least_copies = (self.folding.counters / circuit.size().max(1)).max(1);
        let Some(counter) = Counter::of(rule, &domains.select(&positions), least_copies, guard)? else {
            return Ok(None);
        };
        let range = (0, positions.len() as i64);
        let Shape::Convex(penalty) = Shape::of(&[counter.band], 1, range) else { return Ok(None) };
        let twins = (circuit.symbols..2 * circuit.symbols).map(|twin| (twin, 1));
        let sum = RowSum {
            weights: Weights::new(twins),
            penalty: Arc::new(penalty),
            range,
            positions: positions.into(),
        };
        Ok(Some((counter, sum)))
    }

    /// Multiplies sums in while the circuit stays small. The others stay beside it.
    fn with_sums(
        &self,
        languages: &Product,
        postings: &[&Posting],
        plain: &Domains,
        budget: usize,
        guard: &Guard,
    ) -> Result<Product> {
        let mut product = languages.clone();
        let domains = &with_twins(plain, languages.circuit.symbols);
        let mut sums: Vec<(usize, Sum, Vec<usize>)> = vec![];
        for (place, posting) in postings.iter().enumerate() {
            let Logic::Sum(sum) = &*posting.logic else { continue };
            let mut positions = posting.positions(self.problem.length);
            positions.sort_unstable();
            let counted = plain.select(&positions);
            let sum = sum.lightened(&counted);
            let (least, most) = remaining_ranges(&sum.weights, &counted)[0];
            let twins = sum
                .weights
                .terms()
                .map(|(symbol, weight)| (symbol + domains.symbols() - plain.symbols(), weight));
            let sum = Sum { weights: Weights::new(sum.weights.terms().chain(twins)), band: sum.band };
            sums.extend(
                (least < sum.band.min.into() || most > sum.band.max.into())
                    .then_some((place, sum, positions)),
            );
        }
        // Short windows multiply a circuit least. Then come sums with two ends, toward which prices steer least well.
        sums.sort_by_key(|(_, sum, positions)| {
            (positions.len(), sum.band.min == i64::MIN || sum.band.max == i64::MAX)
        });

        let is_linear = languages.circuit.is_linear();
        let is_shared = !is_linear && !sums.is_empty() && languages.circuit.size() > self.folding.grammars;
        let mut circuit =
            (!is_shared).then(|| languages.circuit.restricted(domains, |_| true, guard)).transpose()?;
        let mut has_folded = false;
        let least_budget = if is_linear { 0 } else { 2 * languages.circuit.size() };
        for (place, sum, positions) in sums {
            let is_window = 2 * positions.len() <= self.problem.length;
            let budget = if is_window { self.folding.windows } else { self.folding.sums }
                .max(least_budget)
                .min(budget);
            let has_room = |circuit: &&mut Circuit| {
                product.sums.is_empty() && (is_window || 2 * circuit.size() <= budget)
            };
            if let Some(circuit) = circuit.as_mut().filter(has_room)
                && fold_in(circuit, &Logic::Sum(sum.clone()), &positions, domains, budget, guard)?
            {
                has_folded = true;
            } else {
                match row_sum(&sum, positions, domains) {
                    Some(sum) => product.sums.push(sum),
                    None => product.left_over.push(place),
                }
            }
        }
        // Rows that share a grammar's circuit share its spine too, and only mask their own domains.
        let is_own = is_linear || has_folded || product.sums.is_empty();
        product.circuit = circuit.filter(|_| is_own).map_or(product.circuit, Arc::new);
        if is_linear && !product.sums.is_empty() {
            product.circuit = Arc::new(product.circuit.factored(guard)?);
        }
        Ok(product)
    }
}

/// The domains over an alphabet in which each symbol may have a twin.
fn with_twins(plain: &Domains, symbols: usize) -> Domains {
    Domains::of_test(plain.len(), symbols, |at, symbol| plain.allows(at, symbol % plain.symbols()))
}

/// The circuit times the counter's few states.
fn with_counter(
    circuit: &Circuit,
    counter: &Counter,
    positions: &[usize],
    plain: &Domains,
    guard: &Guard,
) -> Result<Circuit> {
    let symbols = plain.symbols();
    let is_read = |at: usize| positions.binary_search(&at).is_ok();
    let domains = Domains::of_test(plain.len(), 2 * symbols, |at, symbol| {
        plain.allows(at, symbol % symbols) && (symbol < symbols || is_read(at))
    });
    let states = Circuit::unroll(counter, &domains.select(positions), guard)?;
    circuit.with_twins(&domains, guard)?.intersect(&states, positions, guard)
}

/// `None` for a sum that multipliers cannot price.
fn row_sum(sum: &Sum, positions: Vec<usize>, domains: &Domains) -> Option<RowSum> {
    let weights = sum.weights.reduced();
    (weights.heaviest() <= HEAVIEST && positions.is_sorted_by(|a, b| a < b)).then_some(())?;
    let (least, most) = remaining_ranges(&weights, &domains.select(&positions))[0];
    let range = (least as i64, most as i64);
    let Shape::Convex(penalty) = Shape::of(&[sum.band], sum.weights.unit(), range) else { return None };
    Some(RowSum { weights, positions: positions.into(), penalty: Arc::new(penalty), range })
}

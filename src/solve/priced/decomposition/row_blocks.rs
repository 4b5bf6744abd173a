//! The blocks of the matrix's rows. Each row's own rules go into its circuit and its sums, as far as they fit.

use std::hash::Hash;
use std::sync::Arc;

use super::block::{Block, Nonzeros, RowSum, Sums, chain};
use super::penalty::Shape;
use super::role::Role;
use crate::base::{Distinct, Guard, Result, grouped};
use crate::circuit::{Circuit, Domains};
use crate::lower::{
    Counter, Logic, Posting, Problem, first_factor, fold_in, fold_in_series, remaining_ranges, row_budget,
};
use crate::model::{Kind, Model, Profile, Sum, Weighing, Weights};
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

/// What blocks have in common is stored once.
#[derive(Default)]
struct Shared {
    domains: Distinct<Arc<Domains>>,
    costs: Distinct<Arc<[i64]>>,
}

/// The indices of the items, in groups with equal keys.
fn grouped_by<T, K: Eq + Hash>(items: &[T], key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    grouped((0..items.len()).map(|index| (key(index), index)))
}

fn is_sum(posting: &Posting) -> bool {
    matches!(*posting.logic, Logic::Sum(_) | Logic::Linear(_))
}

impl RowBlocks<'_> {
    /// A block for each class, without nonzeros, and the places in its postings of those that did not fit.
    ///
    /// Each step is done once for all the classes that agree in what it reads, and they share its result.
    pub fn build(&self, classes: &[Class], guard: &Guard) -> Result<Vec<(Block, Vec<usize>)>> {
        let domains = self.shared_domains(classes);
        let same_languages =
            grouped_by(classes, |class| self.signature(&classes[class], |posting| !is_sum(posting)));
        let budget = row_budget(same_languages.len(), guard);
        let languages = self.multiply_languages(classes, &same_languages, &domains, budget, guard)?;
        let products = self.multiply_sums(classes, &languages, &domains, budget, guard)?;
        let spines = self.spines(&products, guard)?;

        let mut shared = Shared::default();
        let block = |(index, class): (usize, &Class)| {
            let product = &products[index];
            let block = self.block(class, product, spines[index].as_deref(), &domains[index], &mut shared);
            (block, product.left_over.clone())
        };
        Ok(classes.iter().enumerate().map(block).collect())
    }

    fn shared_domains(&self, classes: &[Class]) -> Vec<Arc<Domains>> {
        let mut distinct = Distinct::default();
        let of_class = |class: &Class| self.problem.domains.select(&self.problem.row_cells(class.rows[0]));
        classes.iter().map(|class| distinct.shared(Arc::new(of_class(class)))).collect()
    }

    /// Equal for classes in which these postings say the same of the same positions.
    fn signature(&self, class: &Class, is_wanted: fn(&Posting) -> bool) -> Vec<(usize, usize, Vec<usize>)> {
        let wanted = class.postings.iter().enumerate().filter(|(_, posting)| is_wanted(posting));
        wanted
            .map(|(place, posting)| {
                (place, Arc::as_ptr(&posting.logic).addr(), posting.positions(self.problem.length))
            })
            .collect()
    }

    /// A group's product is over the union of its domains, so that all of its classes can use it.
    fn multiply_languages(
        &self,
        classes: &[Class],
        groups: &[Vec<usize>],
        domains: &[Arc<Domains>],
        budget: usize,
        guard: &Guard,
    ) -> Result<Vec<Product>> {
        self.each_group(groups, guard, |group, guard| {
            let mut union = (*domains[group[0]]).clone();
            for &class in group {
                union.widen(&domains[class]);
            }
            self.languages(&classes[group[0]].postings, &union, budget, guard)
        })
    }

    fn multiply_sums(
        &self,
        classes: &[Class],
        languages: &[Product],
        domains: &[Arc<Domains>],
        budget: usize,
        guard: &Guard,
    ) -> Result<Vec<Product>> {
        let groups = grouped_by(classes, |class| {
            let sums = self.signature(&classes[class], is_sum);
            (Arc::as_ptr(&languages[class].circuit), Arc::as_ptr(&domains[class]), sums)
        });
        self.each_group(&groups, guard, |group, guard| {
            let class = group[0];
            self.with_sums(&languages[class], &classes[class].postings, &domains[class], budget, guard)
        })
    }

    /// For each product that has sums beside its circuit. A spine depends on their weights, and not on their
    /// limits.
    fn spines(&self, products: &[Product], guard: &Guard) -> Result<Vec<Option<Arc<Sums>>>> {
        let groups = grouped_by(products, |index| {
            let Product { circuit, sums, .. } = &products[index];
            let shape = |sum: usize| (sum, sums[sum].weights.clone(), sums[sum].positions.clone());
            (Arc::as_ptr(circuit), sums.is_empty(), chain(sums).into_iter().map(shape).collect::<Vec<_>>())
        });
        self.each_group(&groups, guard, |group, guard| {
            let Product { circuit, sums, .. } = &products[group[0]];
            if sums.is_empty() {
                return Ok(None);
            }
            Ok(Sums::new(circuit, sums.clone(), guard)?.map(Arc::new))
        })
    }

    fn block(
        &self,
        class: &Class,
        product: &Product,
        spine: Option<&Sums>,
        domains: &Domains,
        shared: &mut Shared,
    ) -> Block {
        let plain_symbols = self.problem.symbols();
        let symbols = product.circuit.symbols;
        let row_costs = self.problem.row_costs(class.rows[0]);
        let costs =
            row_costs.chunks(plain_symbols).flat_map(|of_cell| of_cell.repeat(symbols / plain_symbols));
        let sums = spine.map(|like| Sums {
            all: product.sums.clone(),
            of_period: like.of_period.clone(),
            spine: like.spine.clone(),
        });
        Block {
            role: Role::Rows,
            rows: class.rows.clone(),
            plain_symbols,
            sums: sums.map(Arc::new),
            domains: shared.domains.shared(Arc::new(with_twins(domains, symbols))),
            costs: shared.costs.shared(costs.collect()),
            nonzeros: Arc::new(Nonzeros::new(vec![], 0)),
            circuit: product.circuit.clone(),
        }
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

    /// The product of all but the sums.
    fn languages(
        &self,
        postings: &[&Posting],
        domains: &Domains,
        budget: usize,
        guard: &Guard,
    ) -> Result<Product> {
        let mut languages: Vec<&Posting> =
            postings.iter().copied().filter(|posting| !is_sum(posting)).collect();
        let mut counted = self.take_largest_counter(&mut languages, domains, guard)?;
        let (mut circuit, others) = first_factor(&languages, domains, guard)?;
        let mut left_over = vec![];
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

    /// The largest circuit would be the first factor, so its counter is looked for first, beside the next largest.
    fn take_largest_counter(
        &self,
        languages: &mut Vec<&Posting>,
        domains: &Domains,
        guard: &Guard,
    ) -> Result<Option<(Counter, RowSum)>> {
        let mut circuits = vec![];
        for (place, posting) in languages.iter().enumerate() {
            if let Logic::Circuit(circuit) = &*posting.logic {
                circuits.push((place, circuit));
            }
        }
        circuits.sort_by_key(|(_, circuit)| (!circuit.is_linear(), circuit.size()));
        let [.., (_, next), (largest, _)] = circuits[..] else { return Ok(None) };
        let counted = self.counter(languages[largest], next, domains, guard)?;
        if counted.is_some() {
            languages.remove(largest);
        }
        Ok(counted)
    }

    /// The counter in a posting's rule and the sum that is its count, if multiplying it in would make the
    /// circuit large.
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
            weights: Profile::Even(Weights::new(twins)),
            penalty: Arc::new(penalty),
            range,
            positions: positions.into(),
        };
        Ok(Some((counter, sum)))
    }

    /// The sums that the domains do not already keep, each with its place and positions, in the order to
    /// multiply them in. Their weights are for an alphabet of so many symbols, twins included.
    fn binding_sums(
        &self,
        postings: &[&Posting],
        plain: &Domains,
        symbols: usize,
    ) -> Vec<(usize, Sum<Profile>, Vec<usize>)> {
        let with_twins = |weights: &Weights| {
            let twins = weights.terms().map(|(symbol, weight)| (symbol + symbols - plain.symbols(), weight));
            Weights::new(weights.terms().chain(twins))
        };
        let mut sums = vec![];
        for (place, posting) in postings.iter().enumerate() {
            let Some((sum, positions)) = posting.as_row_sum(plain) else { continue };
            let (least, most) = remaining_ranges(&sum.weights, &plain.select(&positions))[0];
            if least < sum.band.min.into() || most > sum.band.max.into() {
                sums.push((place, Sum { weights: sum.weights.map(with_twins), band: sum.band }, positions));
            }
        }
        // Short windows multiply a circuit least. Then come sums with two ends, toward which prices steer
        // least well.
        sums.sort_by_key(|(_, sum, positions)| {
            (positions.len(), sum.band.min == i64::MIN || sum.band.max == i64::MAX)
        });
        sums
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
        let sums = self.binding_sums(postings, plain, domains.symbols());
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
                && fold_in(circuit, &Logic::Linear(sum.clone()), &positions, domains, budget, guard)?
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
        let needs_copy = is_linear || has_folded || product.sums.is_empty();
        product.circuit = circuit.filter(|_| needs_copy).map_or(product.circuit, Arc::new);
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
fn row_sum(sum: &Sum<Profile>, positions: Vec<usize>, domains: &Domains) -> Option<RowSum> {
    let weights = sum.weights.reduced();
    (weights.heaviest() <= HEAVIEST && !positions.is_empty() && positions.is_sorted_by(|a, b| a < b))
        .then_some(())?;
    let (least, most) = remaining_ranges(&weights, &domains.select(&positions))[0];
    let range = (least as i64, most as i64);
    let Shape::Convex(penalty) = Shape::of(&[sum.band], sum.weights.unit(), range) else { return None };
    let of_position =
        |at: usize| positions.binary_search(&at).map_or(Weights::new([]), |place| weights.at(place).clone());
    let weights = match weights {
        Profile::Even(_) => weights,
        Profile::ByPosition(_) => Profile::ByPosition((0..domains.len()).map(of_position).collect()),
    };
    Some(RowSum { weights, positions: positions.into(), penalty: Arc::new(penalty), range })
}

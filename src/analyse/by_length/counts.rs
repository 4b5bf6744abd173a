//! The number of trees of each nonterminal at each length, and trees drawn by those numbers (Hickey and Cohen, 1983).

use fastrand::Rng;
use num_bigint::BigUint;

use super::RowGrammar;
use crate::analyse::random::{below, choose};
use crate::base::{Guard, Limit, Result};
use crate::grammars::{Chart, Item, Production};
use crate::model::{Model, Word};

/// So many trees are drawn to see what share of them would be kept as words.
const TRIALS: usize = 24;
/// If none of so many would have any chance to be kept, the others are not drawn.
const FIRST_TRIALS: usize = 4;

/// So many products of two machine words count as one gate of a circuit.
const PRODUCTS_PER_GATE: f64 = 20_000.0;

static ZERO: BigUint = BigUint::ZERO;

pub(in crate::analyse) struct Counts {
    row: RowGrammar,
    /// By symbol, and by class of the grammar: how many characters it stands for.
    of_symbol: Vec<usize>,
    of_class: Vec<BigUint>,
    of_empty_word: BigUint,
    /// By nonterminal and length.
    of_name: Vec<Vec<BigUint>>,
    shortest: usize,
    /// The trees of each of the model's lengths, where they are kept.
    of_length: Vec<BigUint>,
    pub total: BigUint,
}

/// The products of machine words that long numbers have taken. They grow with up to the fourth power of the length.
#[derive(Default)]
struct Effort {
    products: u64,
    at_half_the_length: u64,
}

impl Effort {
    /// Refuses a table that would take too long, if each doubling of the length multiplies the effort as the last did.
    fn check(&mut self, length: usize, longest: usize, guard: &Guard) -> Result<()> {
        if !length.is_power_of_two() {
            return Ok(());
        }
        let before = std::mem::replace(&mut self.at_half_the_length, self.products);
        if before < 1_000_000 {
            return Ok(());
        }
        let growth = (self.products as f64 / before as f64).min(16.0);
        let predicted = self.products as f64 * growth.powf((longest as f64 / length as f64).log2());
        guard.check(
            Limit::Circuit,
            (predicted / PRODUCTS_PER_GATE) as usize,
            "the arithmetic of the table by length",
        )
    }
}

impl Counts {
    /// The grammar must have no cycle. Trees can only be drawn if it `keeps_all`.
    pub fn new(row: RowGrammar, model: &Model, keeps_all: bool, guard: &Guard) -> Result<Self> {
        debug_assert!(!row.has_cycle());
        row.check_table(model.length(), guard)?;
        let of_symbol = model.class_sizes();
        let size = |class: &Vec<usize>| class.iter().map(|&symbol| of_symbol[symbol]).sum::<usize>().into();
        let mut counts = Counts {
            of_class: row.bnf.classes.iter().map(size).collect(),
            of_name: vec![vec![]; row.bnf.productions.len()],
            of_empty_word: 1u8.into(),
            shortest: *model.lengths().start(),
            of_length: vec![],
            total: BigUint::ZERO,
            of_symbol,
            row,
        };
        counts.fill(model.length(), keeps_all, guard)?;
        Ok(counts)
    }

    fn fill(&mut self, longest: usize, keeps_all: bool, guard: &Guard) -> Result<()> {
        let names: Vec<usize> = self.row.outline.groups.concat();
        let reach = if keeps_all { usize::MAX } else { self.reach() };
        let mut kept_bits = 0;
        let mut effort = Effort::default();
        for length in 0..=longest {
            for &name in &names {
                let count = self.count(name, length, &mut effort, guard)?;
                kept_bits += count.bits();
                self.of_name[name].push(count);
                // The numbers grow with the length, so keeping them all takes quadratic memory.
                if let Some(stale) =
                    length.checked_sub(reach.saturating_add(1)).filter(|&stale| stale > reach)
                {
                    kept_bits -= std::mem::take(&mut self.of_name[name][stale]).bits();
                }
            }
            guard.check(Limit::Formula, (kept_bits / 32) as usize, "the size of the counts")?;
            effort.check(length, longest, guard)?;
            if length >= self.shortest {
                let trees = self.of(Item::Name(self.row.bnf.start), length).clone();
                self.total += &trees;
                self.of_length.extend(keeps_all.then_some(trees));
            }
        }
        Ok(())
    }

    /// How far back from a length, or on from 0, its counts look.
    fn reach(&self) -> usize {
        let RowGrammar { bnf, outline, .. } = &self.row;
        let productions = outline.groups.iter().flatten().flat_map(|&name| outline.productions(bnf, name));
        productions
            .map(|(_, both)| outline.longest(both.left).min(outline.longest(both.right)))
            .max()
            .unwrap_or(0)
    }

    /// For a length that the item might have.
    fn of(&self, item: Item, length: usize) -> &BigUint {
        match item {
            Item::Empty => &self.of_empty_word,
            Item::Class(class) => &self.of_class[class],
            Item::Name(name) => self.of_name[name].get(length).unwrap_or(&ZERO),
        }
    }

    /// The counts of a production's two items, unless one is 0.
    fn factors(&self, production: Production, split: usize, length: usize) -> Option<(&BigUint, &BigUint)> {
        let (left, right) = (self.of(production.left, split), self.of(production.right, length - split));
        (*left != ZERO && *right != ZERO).then_some((left, right))
    }

    fn count(&self, name: usize, length: usize, effort: &mut Effort, guard: &Guard) -> Result<BigUint> {
        let mut count = BigUint::ZERO;
        for (_, production) in self.row.outline.productions(&self.row.bnf, name) {
            for split in self.row.outline.splits(production, length) {
                let Some((left, right)) = self.factors(production, split, length) else { continue };
                let products = left.bits() / 64 * (right.bits() / 64);
                effort.products += products;
                guard.count(products + 50)?;
                count += left * right;
            }
        }
        Ok(count)
    }

    /// A word, each as likely as any other. With one tree for each word, that is a tree's. Otherwise a tree's word is
    /// kept with a chance of one over its number of trees.
    pub fn draw(&self, random: &mut Rng, guard: &Guard) -> Result<Word> {
        loop {
            let word = self.draw_tree(random);
            if below(&self.trees_of(&word, guard)?, random) == ZERO {
                return Ok(word);
            }
        }
    }

    /// About what share of the trees that are drawn are kept.
    pub fn share_kept(&self, guard: &Guard) -> Result<f64> {
        if self.total == ZERO {
            return Ok(1.0);
        }
        let mut random = Rng::with_seed(0);
        let mut kept = 0.0;
        for trial in 0..TRIALS {
            if trial == FIRST_TRIALS && kept == 0.0 {
                break;
            }
            let trees = self.trees_of(&self.draw_tree(&mut random), guard)?;
            kept += u32::try_from(trees).map_or(0.0, |trees| 1.0 / f64::from(trees));
        }
        Ok(kept / TRIALS as f64)
    }

    fn trees_of(&self, word: &[usize], guard: &Guard) -> Result<BigUint> {
        match &self.row.if_ambiguous {
            Some(bnf) => Chart::parse(bnf, bnf.start, word, guard)?.trees(bnf.start, guard),
            None => Ok(1u8.into()),
        }
    }

    /// The word of a tree, where each tree is as likely as any other.
    fn draw_tree(&self, random: &mut Rng) -> Word {
        let length = self.shortest + choose(&self.of_length, random);
        let mut word = Vec::with_capacity(length);
        let mut waiting = vec![(Item::Name(self.row.bnf.start), length)];
        while let Some((item, length)) = waiting.pop() {
            match item {
                Item::Empty => {}
                Item::Class(class) => word.push(self.draw_symbol(class, random)),
                Item::Name(name) => {
                    let (production, split) = self.draw_split(name, length, random);
                    waiting.extend([(production.right, length - split), (production.left, split)]);
                }
            }
        }
        word
    }

    fn draw_symbol(&self, class: usize, random: &mut Rng) -> usize {
        let symbols = &self.row.bnf.classes[class];
        let mut rest = random.usize(..symbols.iter().map(|&symbol| self.of_symbol[symbol]).sum::<usize>());
        for &symbol in symbols {
            match rest.checked_sub(self.of_symbol[symbol]) {
                Some(beyond) => rest = beyond,
                None => return symbol,
            }
        }
        unreachable!("the number is below the sum of the sizes")
    }

    /// Most trees have one part far larger than the other, so the splits are tried from both ends in turn (Flajolet,
    /// Zimmermann and Van Cutsem, 1994).
    fn draw_split(&self, name: usize, length: usize, random: &mut Rng) -> (Production, usize) {
        let mut rest = below(&self.of_name[name][length], random);
        for step in 0..=length {
            for (_, production) in self.row.outline.productions(&self.row.bnf, name) {
                let mut splits = self.row.outline.splits(production, length);
                let split =
                    if step % 2 == 0 { splits.clone().nth(step / 2) } else { splits.nth_back(step / 2) };
                let is_new = step < self.row.outline.splits(production, length).len();
                let Some(split) = split.filter(|_| is_new) else { continue };
                let Some((left, right)) = self.factors(production, split, length) else { continue };
                let trees = left * right;
                if rest < trees {
                    return (production, split);
                }
                rest -= trees;
            }
        }
        unreachable!("the number is below the count of the trees")
    }
}

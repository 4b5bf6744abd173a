//! A problem as 0-1 flows: each row has a variable for each cell's symbol and each gate of its circuit.
//!
//! What flows into a node flows out through one of its gates, and a leaf's flow is its cell's variable. Rows
//! that are alike have flows of their own, so the formula's solutions are just the problem's.

use std::io::Write;
use std::ops::Range;

use super::steps::{self, Side};
use crate::base::{Error, Guard, Limit, Result, Worker};
use crate::circuit::Node;
use crate::export::{Opb, inflows};
use crate::formula::Lit;
use crate::lower::Problem;
use crate::model::Model;
use crate::solve::bounds::Incumbent;
use crate::solve::priced::decomposition::{Block, BlockId, Build, Decomposition, LinkingId, Slot};
use crate::solve::priced::master::Subject;
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::build::FOLDING_FOR_PROOFS;
use crate::solve::veripb::{Id, Terms};

/// The variable that is always true, which carries the objective's constant, and the constraint that says so.
const TRUTH: Lit = 1;
pub(super) const TRUTH_ID: Id = 1;

/// Where a block's rows have their variables and their constraints.
pub(super) struct Layout {
    /// The slots that some word takes. A row's variables are for these, and then for the gates.
    slots: Vec<Slot>,
    /// The leaves of those slots, and the inner nodes. A row has an equality for each.
    pub nodes: Vec<Node>,
    /// By row: its first variable, and its first constraint.
    pub rows: Vec<(Lit, Id)>,
}

pub(in crate::solve) struct Flows {
    pub(super) problem: Problem,
    /// Not presolved, and with no sums beside the circuits.
    pub(super) decomposition: Decomposition,
    /// By block.
    pub(super) layouts: Vec<Layout>,
    /// By linking constraint: the lower and the upper.
    pub(super) sides: Vec<[Option<Side>; 2]>,
    /// By linking constraint: the slots that count toward it, with their coefficients.
    members: Vec<Vec<(BlockId, Slot, i64)>>,
    pub(super) constant: i64,
    variables: Lit,
    /// The number of constraints as VeriPB counts them.
    pub(super) ids: Id,
}

impl Layout {
    fn new(block: &Block, variables: &mut Lit, ids: &mut Id) -> Layout {
        let slots: Vec<Slot> =
            (0..block.costs.len()).filter(|&slot| block.domains.flags()[slot]).map(Slot::new).collect();
        let nodes: Vec<Node> =
            slots.iter().map(|slot| slot.index() as Node + 1).chain(block.circuit.inner()).collect();
        let row = |_| {
            let first = (*variables + 1, *ids + 1);
            *variables += (slots.len() + block.circuit.size()) as Lit;
            *ids += 2 * nodes.len() as Id;
            first
        };
        Layout { rows: block.rows.iter().map(row).collect(), slots, nodes }
    }

    /// Of each row, if the slot can be taken.
    fn cells(&self, slot: Slot) -> impl Iterator<Item = Lit> {
        let place = self.slots.binary_search(&slot).ok();
        place.into_iter().flat_map(|place| self.rows.iter().map(move |row| row.0 + place as Lit))
    }

    fn gate(&self, first: Lit, gate: usize) -> Lit {
        first + (self.slots.len() + gate) as Lit
    }

    fn gates(&self, gates: Range<usize>) -> impl Iterator<Item = Lit> {
        self.rows.iter().flat_map(move |row| gates.clone().map(|gate| self.gate(row.0, gate)))
    }
}

impl Flows {
    /// `None` where some constraint is too large to price.
    pub fn new(model: &Model, problem: Problem, guard: &Guard) -> Result<Option<Flows>> {
        let relaxed =
            Build { model, problem: &problem, head_count: None, folding: FOLDING_FOR_PROOFS, threads: 1 }
                .run(guard)?;
        let Some(whole) = relaxed.decomposition.filter(|_| relaxed.left_out.is_empty()) else {
            return Ok(None);
        };
        let of_block =
            |block: &Block| block.rows.len() * (3 * block.circuit.size() + block.nonzeros.all().len());
        guard.limits.check(
            Limit::Formula,
            4 * whole.blocks.iter().map(of_block).sum::<usize>(),
            "a proof's formula",
        )?;
        let Some(decomposition) = whole.as_flows(guard)? else { return Ok(None) };

        let mut variables = TRUTH;
        let mut ids = TRUTH_ID + Id::from(decomposition.is_infeasible);
        let layouts =
            decomposition.blocks.iter().map(|block| Layout::new(block, &mut variables, &mut ids)).collect();
        let mut members = vec![vec![]; decomposition.linkings.len()];
        for (id, block) in decomposition.block_ids().zip(&decomposition.blocks) {
            for nonzero in block.nonzeros.all() {
                members[nonzero.linking].push((id, nonzero.slot, nonzero.coefficient.into()));
            }
        }
        let linkings = decomposition.linkings.iter().zip(&members);
        let (least, sides): (Vec<i64>, _) = linkings
            .map(|(linking, of_linking)| {
                steps::sides(linking, reach(&decomposition, of_linking), &mut variables, &mut ids)
            })
            .unzip();
        let roots = decomposition
            .blocks
            .iter()
            .filter_map(|block| Some(block.circuit.root?.cost * block.rows.len() as i64));
        let constant = decomposition.offset + least.into_iter().chain(roots).sum::<i64>();
        Ok(Some(Flows { problem, decomposition, layouts, sides, members, constant, variables, ids }))
    }

    fn blocks(&self) -> impl Iterator<Item = (&Block, &Layout)> {
        self.decomposition.blocks.iter().zip(&self.layouts)
    }

    pub(super) fn objective(&self) -> Terms {
        let mut terms = vec![];
        for (block, layout) in self.blocks() {
            for &(first, _) in &layout.rows {
                terms.extend(layout.slots.iter().zip(first..).map(|(&slot, lit)| (lit, block.costs[slot])));
                terms.extend(
                    (0..block.circuit.size())
                        .map(|gate| (layout.gate(first, gate), block.circuit.cost(gate)))
                        .filter(|term| term.1 != 0),
                );
            }
        }
        for piece in self.sides.iter().flatten().flatten().flat_map(|side| &side.pieces) {
            terms.extend(piece.weights().map(|(lit, weight)| (lit, weight * piece.cost)));
        }
        terms.retain(|term| term.1 != 0);
        terms.extend((self.constant != 0 || terms.is_empty()).then_some((TRUTH, self.constant)));
        terms
    }

    /// The count that a tree may branch on. It is never an empty sum.
    pub(super) fn terms_of(&self, subject: &Subject) -> Terms {
        let terms: Terms = match subject {
            Subject::Linking(linking) => {
                let of = |&(block, slot, weight): &(BlockId, Slot, i64)| {
                    self.layouts[block].cells(slot).map(move |lit| (lit, weight))
                };
                self.members[*linking].iter().flat_map(of).collect()
            }
            Subject::Cell { block, slot } => self.layouts[*block].cells(*slot).map(|lit| (lit, 1)).collect(),
            Subject::Gates { block, gates, .. } => {
                self.layouts[*block].gates(gates.clone()).map(|lit| (lit, 1)).collect()
            }
        };
        if terms.is_empty() { vec![(TRUTH, 0)] } else { terms }
    }

    pub fn write(&self, model: &Model, out: &mut impl Write, guard: &Guard) -> Result<()> {
        let equalities: usize =
            self.layouts.iter().map(|layout| layout.rows.len() * layout.nodes.len()).sum();
        let mut opb = Opb::begin(model, self.variables, self.ids as usize - equalities, out)?;
        for (block, layout) in self.blocks().filter(|(block, _)| !block.is_auxiliary()) {
            for (&row, &(first, _)) in block.rows.iter().zip(&layout.rows) {
                for (slot, lit) in layout.slots.iter().zip(first..) {
                    opb.cell(
                        lit,
                        row * model.length + slot.index() / block.symbols(),
                        slot.index() % block.symbols(),
                    )?;
                }
            }
        }
        if model.has_objective {
            opb.objective(&self.objective())?;
        }
        opb.constraint(&[(TRUTH, 1)], ">=", 1)?;
        if self.decomposition.is_infeasible {
            opb.constraint(&[(TRUTH, -1)], ">=", 0)?;
        }
        self.blocks().try_for_each(|(block, layout)| write_flows(block, layout, &mut opb, guard))?;
        for (linking, sides) in self.sides.iter().enumerate() {
            let activity = self.terms_of(&Subject::Linking(LinkingId::new(linking)));
            for Side { sign, end, pieces, .. } in sides.iter().flatten() {
                let signed = activity.iter().map(|&(lit, weight)| (lit, sign * weight));
                opb.constraint(
                    &signed.chain(pieces.iter().flat_map(steps::Piece::weights)).collect::<Terms>(),
                    ">=",
                    sign * end,
                )?;
            }
        }
        Ok(())
    }

    /// The gates that a solution uses, and all its steps. The cells and the other gates follow.
    pub(super) fn assignment(&self, best: &Incumbent, guard: &Guard) -> Result<Vec<Lit>> {
        let decomposition = &self.decomposition;
        let worker = Worker::new(guard, 0);
        let words = decomposition.completed(&best.rows);
        let mut pricer = Pricer::new(decomposition);
        let mut literals = vec![TRUTH];
        let mut roster = vec![];
        let refused = || Error::Internal("a proof's formula refuses a solution".into());
        for (id, (block, layout)) in decomposition.block_ids().zip(self.blocks()) {
            for (&row, &(first, _)) in block.rows.iter().zip(&layout.rows) {
                let column = pricer.parse(id, &words[row], &worker)?.ok_or_else(refused)?;
                literals.extend(column.derivation.iter().map(|&gate| layout.gate(first, gate as usize)));
                roster.push(column);
            }
        }
        (decomposition.value(&roster) == Some(best.value)).then_some(()).ok_or_else(refused)?;
        for (sides, activity) in self.sides.iter().zip(decomposition.activities(&roster)) {
            literals.extend(sides.iter().flatten().flat_map(|side| side.assignment(activity)));
        }
        Ok(literals)
    }
}

/// The least and the most that the slots of a linking constraint can add up to.
fn reach(decomposition: &Decomposition, members: &[(BlockId, Slot, i64)]) -> (i64, i64) {
    let cell = |&(block, slot, _): &(BlockId, Slot, i64)| {
        (block, slot.index() / decomposition.blocks[block].symbols())
    };
    members.chunk_by(|a, b| cell(a) == cell(b)).fold((0, 0), |(least, most), of_cell| {
        let rows = decomposition.count(of_cell[0].0) as i64;
        let weights = of_cell.iter().map(|member| member.2);
        (least + rows * weights.clone().fold(0, i64::min), most + rows * weights.fold(0, i64::max))
    })
}

fn write_flows(block: &Block, layout: &Layout, opb: &mut Opb<impl Write>, guard: &Guard) -> Result<()> {
    let circuit = &block.circuit;
    let uses = inflows(&block.circuit);
    for &(first, _) in &layout.rows {
        for (place, &node) in layout.nodes.iter().enumerate() {
            guard.tick()?;
            let cell = (place < layout.slots.len()).then_some(first + place as Lit);
            let out = cell.into_iter().chain(circuit.gate_range(node).map(|gate| layout.gate(first, gate)));
            let into = uses[node as usize].iter().map(|&gate| (layout.gate(first, gate), -1));
            let is_root = circuit.root.is_some_and(|root| root.node == node);
            opb.constraint(&out.map(|lit| (lit, 1)).chain(into).collect::<Terms>(), "=", is_root.into())?;
        }
    }
    Ok(())
}

//! Lazy code motion over values: rank by rank, search, place, join with phis, and keep what is worth it.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reach;
use super::placement::{self, BATCH, Placement};
use super::profit::{Profit, can_trap};
use super::search::{MAX_ADDRESS_DEPTH, Region, Searcher};
use super::values::Values;
use super::web::{self, Input, Web};
use crate::analysis::cfg::BlockId;
use crate::analysis::environment;
use crate::analysis::numbering::{BLOCK_END, BLOCK_START, Build, Kind, NodeId, Note, Plan, Program};
use crate::llvm::{Function, Value};

struct Mover<'a> {
    function: &'a Function,
    program: &'a mut Program,
    reach: Reach,
    values: Values,
    plan: Plan,
    searcher: Searcher<'a>,
    profit: Profit<'a>,
}

/// Adds to the program the nodes that the plan builds. Also gives the classes of all nodes.
pub fn plan(
    function: &Function,
    program: &mut Program,
    congruent: Option<&FxHashMap<Value, Value>>,
    reach: Reach,
) -> (Plan, Values) {
    let values = Values::new(program, congruent, reach);
    let searcher = Searcher::new(function, program, reach);
    let mut mover =
        Mover { function, program, reach, values, plan: Plan::default(), searcher, profit: Profit::new(function) };
    for nodes in mover.values.by_rank(mover.program) {
        let mut batch = Vec::new();
        for term in mover.values.terms(&nodes, mover.program, &mover.plan, reach) {
            // A lone occurrence can only be hoisted.
            if reach == Reach::Available && term.computations.len() == 1 {
                continue;
            }
            let region = mover.searcher.region(&term, mover.program, &mover.values, &mover.plan);
            mover.remove_repeats(&region);
            batch.extend(region.can_move().then_some(region));
            if batch.len() == BATCH {
                mover.move_terms(&std::mem::take(&mut batch));
            }
        }
        if !batch.is_empty() {
            mover.move_terms(&batch);
        }
    }
    (mover.plan, mover.values)
}

impl Mover<'_> {
    fn value(&self, id: NodeId) -> Value {
        self.program.nodes[id].value
    }

    fn remove_repeats(&mut self, region: &Region) {
        self.plan.notes.extend(region.cut_short.iter().map(|&id| (id, Note::TooFar)));
        for &(id, earlier) in &region.repeats {
            let value = web::value_of(earlier, self.program, &self.plan);
            if self.plan.resolve(earlier) == value {
                self.plan.stand_ins.push((value, id));
            }
            self.plan.replace(id, value, Note::Redundant);
        }
    }

    fn move_terms(&mut self, regions: &[Region]) {
        let may_signal = |value| can_trap(self.function, value) || environment::is_sensitive(value);
        let traps = |region: &Region| region.exposed.iter().any(|&id| may_signal(self.value(id)));
        let batch: Vec<_> = regions.iter().map(|region| (region, traps(region))).collect();
        for (region, placement) in regions.iter().zip(placement::place(self.program, &batch)) {
            let Placement { mut available, deleted, inserted } = placement;
            // A call that may not return can be dropped when it is repeated, but never moved.
            if self.reach != Reach::Available && self.function.always_continues(self.value(region.exposed[0])) {
                self.join(region, &deleted, &inserted);
                available.retain(|id| !self.plan.replaced.contains_key(id) && !inserted.is_empty());
            }
            self.join(region, &available, &FxHashSet::default());
        }
    }

    fn join(&mut self, region: &Region, deleted: &[NodeId], inserted: &FxHashSet<BlockId>) {
        if deleted.is_empty() {
            return;
        }
        for web in web::webs(region, deleted, inserted, self.program, &self.plan) {
            let model = web.deleted[0].0;
            if !web.phis.is_empty() && self.profit.is_better_repeated(self.value(model)) {
                continue;
            }
            if !web.insertions.iter().all(|&block| self.is_ready(model, block, 0)) {
                continue;
            }
            match self.check(&web, model) {
                Ok(()) => self.commit(&web, model),
                Err(note) => self.plan.notes.push((model, note)),
            }
        }
    }

    fn check(&mut self, web: &Web, model: NodeId) -> Result<(), Note> {
        let (cfg, value) = (&self.program.cfg, self.value(model));
        for (block, inputs) in &web.phis {
            let mut edges = inputs.iter().zip(&cfg.predecessors[*block]);
            let is_carried = edges.any(|(&input, from)| from >= block && input != Input::Start(*block));
            if is_carried && self.profit.may_vectorise(cfg.blocks[*block]) {
                return Err(Note::KeepsVectorising);
            }
        }
        if !web.phis.is_empty() && !web.insertions.is_empty() && self.profit.follows_counter(value) {
            return Err(Note::FollowsCounter);
        }
        self.profit.check_insertions(cfg, value, &web.insertions, web.deleted.len())?;
        let left = self.function.loop_of(cfg.blocks[self.program.nodes[model].block]);
        let left =
            left.filter(|inner| web.insertions.iter().any(|&block| !inner.contains(self.function, cfg.blocks[block])));
        // An operand that has been hoisted for this instruction alone hands its register on.
        let inherits = self
            .program
            .operands(model)
            .iter()
            .any(|id| self.plan.replaced.contains_key(id) && self.value(*id).has_one_use());
        if web.insertions.is_empty() || !self.profit.is_cheap(value) {
            return Ok(());
        }
        match left {
            Some(inner) if !inherits && !self.profit.take_register(value, inner) => Err(Note::NoRegister),
            Some(_) => Ok(()),
            None => {
                let deleted: Vec<_> = web.deleted.iter().map(|deleted| self.value(deleted.0)).collect();
                self.profit.check_cheap_motion(cfg, &deleted, &web.insertions)
            }
        }
    }

    /// The operands are there at the end of the block, or are addresses that can be rebuilt there.
    fn is_ready(&self, id: NodeId, block: BlockId, depth: usize) -> bool {
        self.program.operands(id).iter().map(|&operand| self.plan.resolve(operand)).all(|operand| {
            self.at_end(operand, block).is_some()
                || depth < MAX_ADDRESS_DEPTH
                    && self.searcher.is_free_address(self.program, operand)
                    && self.is_ready(operand, block, depth + 1)
        })
    }

    fn at_end(&self, id: NodeId, block: BlockId) -> Option<NodeId> {
        self.values.at_end(id, block, self.program, &self.plan, &self.searcher.dominators)
    }

    /// Requires [`Self::is_ready`], which also bounds the recursion.
    fn insert(&mut self, model: NodeId, block: BlockId, class: Option<NodeId>) -> NodeId {
        let mut operands: SmallVec<[NodeId; 4]> = self.program.operands(model).into();
        for operand in &mut operands {
            let id = self.plan.resolve(*operand);
            *operand = self.at_end(id, block).unwrap_or_else(|| self.insert(id, block, Some(self.values.class(id))));
        }
        self.add(model, Build::Copy, (block, BLOCK_END), &operands, class)
    }

    fn add(
        &mut self,
        model: NodeId,
        build: Build,
        at: (BlockId, u32),
        operands: &[NodeId],
        class: Option<NodeId>,
    ) -> NodeId {
        let kind = if build == Build::Phi { Kind::Phi } else { self.program.nodes[model].kind };
        let id = self.program.add(model, kind, at, operands);
        self.values.add(self.program, id, class);
        self.plan.built.push((id, build));
        id
    }

    fn commit(&mut self, web: &Web, model: NodeId) {
        // The new nodes share a class with the old only if all are one value; a location holds many.
        let inputs = web
            .phis
            .iter()
            .flat_map(|phi| &phi.1)
            .filter_map(|input| if let Input::Node(id) = input { Some(*id) } else { None });
        let mut old = inputs.chain(web.deleted.iter().map(|deleted| deleted.0));
        let class = Some(self.values.class(model)).filter(|&class| old.all(|id| self.values.class(id) == class));

        let inserted: FxHashMap<_, _> =
            web.insertions.iter().map(|&block| (block, self.insert(model, block, class))).collect();
        let first_phi = self.program.nodes.next_idx();
        let node = |input: &Input| match *input {
            Input::Node(id) => id,
            Input::Inserted(block) => inserted[&block],
            Input::Start(block) => first_phi + web.phis.partition_point(|phi| phi.0 < block),
        };
        for (block, inputs) in &web.phis {
            let inputs: Vec<_> = inputs.iter().map(node).collect();
            self.add(model, Build::Phi, (*block, BLOCK_START), &inputs, class);
        }
        // The model gathers what is true of all the deleted occurrences, and passes it on to their suppliers.
        self.plan.stand_ins.extend(web.deleted[1..].iter().map(|deleted| (model, deleted.0)));
        let suppliers = web.suppliers.iter().copied().chain(web.insertions.iter().map(|block| inserted[block]));
        self.plan.stand_ins.extend(suppliers.map(|supplier| (supplier, model)));
        let note = if web.insertions.is_empty() { Note::Available } else { Note::Moved(web.insertions.len()) };
        web.deleted.iter().for_each(|(id, input)| self.plan.replace(*id, node(input), note));
    }
}

//! Turns the branches of a loop body into masks and selects.
//!
//!     if (c) x = a / b; else x = 0;   =>   x = c ? shield(c, a, 0) / shield(c, b, 1) : 0
//!
//! An idle lane computes on operands that cannot trap or raise a flag. Loads, stores and calls keep their masks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::address::{self, Address, Test};
use super::operations;
use super::program::{Access, Node, NodeId, Op, Program};
use crate::OrderedSet;
use crate::llvm::{Block, Opcode, Scev, Type, Value};
use crate::passes::esr::declined::{Declined, Obstacle};
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::{library, streams, trust};

const MAX_BLOCKS: usize = 160;

/// None is the mask of every iteration.
type Mask = Option<NodeId>;

pub struct Converted {
    pub program: Program,
    /// The header's phis that are counters, with their starts and steps.
    pub counters: Vec<(Value, (Scev, Scev))>,
    /// Steps in bytes that are taken to be one element, with its size.
    pub unit_steps: OrderedSet<(Scev, Scev)>,
    pub has_choice: bool,
}

struct Converter<'a, 'f> {
    nest: &'a Nest<'f>,
    done: Converted,
    nodes: FxHashMap<Value, NodeId>,
    masks: FxHashMap<Block, Mask>,
    edges: FxHashMap<(Block, Block), Mask>,
    /// For a value under a mask, the one that is zero in the idle lanes.
    zeroed: FxHashMap<(NodeId, NodeId), NodeId>,
}

pub fn convert(nest: &Nest) -> Result<Converted, Declined> {
    let blocks = nest.inner().blocks(nest.function);
    if blocks.len() > MAX_BLOCKS {
        return Err(Declined::Budget("the branches in a loop"));
    }
    let done = Converted {
        program: Program::default(),
        counters: Vec::new(),
        unit_steps: OrderedSet::default(),
        has_choice: false,
    };
    let (nodes, masks, edges, zeroed) = Default::default();
    let mut this = Converter { nest, done, nodes, masks, edges, zeroed };
    for block in blocks {
        let mask = this.mask_of(block).map_err(Declined::Scalar)?;
        this.masks.insert(block, mask);
        for each in block.instructions().into_iter().filter(|each| !each.is_terminator() && !each.is_debug_marker()) {
            let node = this.instruction(each, mask).map_err(Declined::Scalar)?;
            this.nodes.extend(node.map(|node| (each, node)));
        }
    }
    for id in this.done.program.nodes.indices() {
        if let Op::Carried(phi) = this.done.program.nodes[id].op {
            let next = this.operand(phi.incoming_from(nest.latch).expect("the latch"));
            this.done.program.nodes[id].operands.push(next);
        }
    }
    Ok(this.done)
}

impl Converter<'_, '_> {
    fn add(&mut self, op: Op, ty: Type, operands: &[NodeId]) -> NodeId {
        self.done.program.add(op, ty, operands, None)
    }

    fn operand(&mut self, value: Value) -> NodeId {
        if let Some(&known) = self.nodes.get(&value) {
            return known;
        }
        debug_assert!(!self.nest.inner().defines(self.nest.function, value), "definitions come first");
        let node = self.add(Op::Fixed(value), value.ty(), &[]);
        self.nodes.insert(value, node);
        node
    }

    fn frozen(&mut self, condition: Value) -> NodeId {
        let operand = self.operand(condition);
        let is_it = |node: &Node| node.op == Op::Freeze && node.operands[0] == operand;
        self.done.program.nodes.position(is_it).unwrap_or_else(|| self.add(Op::Freeze, condition.ty(), &[operand]))
    }

    fn truth(&mut self, value: bool) -> NodeId {
        self.operand(self.nest.function.integer(self.nest.function.integer_type(1), value.into()))
    }

    fn select(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        if yes == no { yes } else { self.add(Op::Select, self.done.program.nodes[yes].ty, &[condition, yes, no]) }
    }

    /// The part of the mask where the condition has that outcome. Outside the mask, the condition may be poison.
    fn narrowed(&mut self, mask: Mask, condition: NodeId, outcome: bool) -> Mask {
        let [no, yes] = [false, true].map(|each| self.truth(each));
        let holds = if outcome { condition } else { self.select(condition, no, yes) };
        Some(mask.map_or(holds, |mask| self.select(mask, holds, no)))
    }

    fn either(&mut self, a: Mask, b: Mask) -> Mask {
        let yes = self.truth(true);
        Some(self.select(a?, yes, b?))
    }

    fn mask_of(&mut self, block: Block) -> Result<Mask, Obstacle> {
        if self.nest.is_certain(block.terminator()) {
            return Ok(None);
        }
        let above = self.nest.function.immediate_dominator(block).expect("the header dominates the loop");
        if self.always_reaches(above, block) {
            return Ok(self.masks[&above]);
        }
        let ways: OrderedSet<_> =
            block.predecessors().into_iter().filter(|from| self.masks.contains_key(from)).collect();
        let edges = ways.into_iter().map(|from| self.edge(from, block)).collect::<Result<Vec<_>, _>>()?;
        Ok(edges.into_iter().reduce(|a, b| self.either(a, b)).expect("the block is reached"))
    }

    fn always_reaches(&self, from: Block, to: Block) -> bool {
        let (mut seen, mut work) = (FxHashSet::from_iter([to]), vec![from]);
        while let Some(block) = work.pop() {
            if block == self.nest.latch {
                return false;
            }
            work.extend(block.successors().into_iter().filter(|&next| seen.insert(next)));
        }
        true
    }

    fn edge(&mut self, from: Block, to: Block) -> Result<Mask, Obstacle> {
        if let Some(&known) = self.edges.get(&(from, to)) {
            return Ok(known);
        }
        let (branch, mask) = (from.terminator(), *self.masks.get(&from).ok_or(Obstacle::Operation)?);
        let edge = match (branch.opcode(), branch.condition()) {
            _ if from.successors().iter().all(|&next| next == to) => mask,
            (Opcode::Br, Some(condition)) => {
                let condition = self.operand(condition);
                self.narrowed(mask, condition, branch.successor(0) == to)
            }
            (Opcode::Switch, _) if operations::fits_a_lane(branch.operand(0).ty()) => {
                self.switch_edge(branch, to, mask)
            }
            _ => return Err(Obstacle::Operation),
        };
        self.edges.insert((from, to), edge);
        Ok(edge)
    }

    fn switch_edge(&mut self, switch: Value, to: Block, mask: Mask) -> Mask {
        let (key, is_default) = (self.operand(switch.operand(0)), switch.successor(0) == to);
        let mut matches = Some(self.truth(false));
        for (case, _) in switch.cases().filter(|&(_, target)| (target == to) != is_default) {
            let case = self.operand(case);
            let equals = self.add(Op::Equals, self.nest.function.integer_type(1), &[key, case]);
            matches = self.either(Some(equals), matches);
        }
        self.narrowed(mask, matches.expect("made of conditions"), !is_default)
    }

    fn instruction(&mut self, each: Value, mask: Mask) -> Result<Option<NodeId>, Obstacle> {
        if operations::is_promise(each) {
            return Ok(None);
        }
        operations::check(self.nest.function, each)?;
        let ty = each.ty();
        let is_header_phi = each.opcode() == Opcode::PHI && each.block() == Some(self.nest.inner().header);
        if let Some((start, step)) = self.nest.affine(each, false).filter(|_| is_header_phi || mask.is_none()) {
            self.done.counters.extend(is_header_phi.then_some((each, (start, step))));
            return Ok(Some(self.add(Op::Counter(start, step), ty, &[])));
        }
        Ok(Some(match each.opcode() {
            Opcode::PHI if is_header_phi => self.add(Op::Carried(each), ty, &[]),
            Opcode::PHI => self.join(each)?,
            Opcode::Load | Opcode::Store => self.access(each, mask)?,
            Opcode::Call if !operations::is_lanewise(each) => self.call(each, mask)?,
            Opcode::Select => {
                let condition = self.operand(each.operand(0));
                let [yes, no] = [1, 2].map(|arm| self.arm(each, arm, mask));
                self.select(condition, yes, no)
            }
            _ => self.arithmetic(each, mask),
        }))
    }

    fn arm(&mut self, select: Value, arm: usize, mask: Mask) -> NodeId {
        let is_inside = |division: &Value| division.block() == select.block();
        let Some(division) = operations::guarded_division(select, arm).filter(is_inside) else {
            return self.operand(select.operand(arm));
        };
        let condition = self.operand(select.operand(0));
        let taken = self.narrowed(mask, condition, arm == 1);
        self.arithmetic(division, taken)
    }

    fn join(&mut self, phi: Value) -> Result<NodeId, Obstacle> {
        let block = phi.block().expect("in the loop");
        let mut merged = None;
        for (input, from) in phi.incoming().filter(|(_, from)| self.masks.contains_key(from)).collect::<Vec<_>>() {
            let input = self.operand(input);
            merged = Some(match merged {
                Some(others) => self.edge(from, block)?.map_or(input, |edge| self.merged(edge, input, others)),
                None => input,
            });
        }
        merged.ok_or(Obstacle::Operation)
    }

    /// LLVM would move a division by the select into its arms, if one is a constant, and so into the idle lanes.
    fn merged(&mut self, edge: NodeId, input: NodeId, others: NodeId) -> NodeId {
        let (nodes, ty) = (&self.done.program.nodes, self.done.program.nodes[input].ty);
        let is_constant = |id: NodeId| matches!(nodes[id].op, Op::Fixed(value) if value.is_constant());
        if ty.is_float() && is_constant(input) != is_constant(others) {
            return self.add(Op::Shield, ty, &[edge, input, others]);
        }
        self.select(edge, input, others)
    }

    fn arguments(&mut self, each: Value) -> Vec<NodeId> {
        operations::inputs(each).map(|operand| self.operand(operand)).collect()
    }

    fn arithmetic(&mut self, each: Value, mask: Mask) -> NodeId {
        let mut operands = self.arguments(each);
        let Some(mask) = mask else { return self.add(Op::Like(each), each.ty(), &operands) };
        let divides = matches!(
            each.opcode(),
            Opcode::FDiv | Opcode::FRem | Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem
        );
        // What the source allows to be regrouped may overflow where it does not, too.
        let may_raise = trust::may_raise(each)
            && !(each.flags().allow_regrouping()
                && matches!(each.opcode(), Opcode::FAdd | Opcode::FSub | Opcode::FMul));
        let is_harmless = |value: Value| {
            value.as_float().is_some_and(f64::is_normal) || value.as_integer().is_some_and(|whole| whole > 0)
        };
        let mut gives_zero = may_raise;
        for (index, operand) in each.operands().take(operands.len()).enumerate() {
            if divides && index == 1 {
                operands[1] = if is_harmless(operand) { operands[1] } else { self.shield(mask, operands[1], 1) };
            } else if may_raise && is_harmless(operand) && !divides {
                gives_zero &= each.opcode() == Opcode::FMul;
            } else if may_raise {
                operands[index] = self.zeroed(mask, operands[index]);
            }
        }
        let result = self.add(Op::Like(each), each.ty(), &operands);
        if gives_zero && each.ty().is_float() {
            self.zeroed.insert((mask, result), result);
        }
        result
    }

    fn zeroed(&mut self, mask: NodeId, value: NodeId) -> NodeId {
        if let Some(&known) = self.zeroed.get(&(mask, value)) {
            return known;
        }
        let shielded = self.shield(mask, value, 0);
        self.zeroed.insert((mask, value), shielded);
        shielded
    }

    fn shield(&mut self, mask: NodeId, value: NodeId, idle: i32) -> NodeId {
        let (function, ty) = (self.nest.function, self.done.program.nodes[value].ty);
        let idle = self.operand(if ty.is_float() {
            function.real(ty, idle.into())
        } else {
            function.integer(ty, idle.into())
        });
        self.add(Op::Shield, ty, &[mask, value, idle])
    }

    fn call(&mut self, call: Value, mask: Mask) -> Result<NodeId, Obstacle> {
        let function = self.nest.function;
        if !operations::is_harmless_call(function, call) {
            return Err(Obstacle::CallWithEffects);
        }
        let mut operands = self.arguments(call);
        if !library::is_square_root(function, call) {
            return Ok(self.done.program.add(Op::Call(call), call.ty(), &operands, mask));
        }
        // The root of zero does not fail, so idle lanes need no mask.
        operands[0] = mask.map_or(operands[0], |mask| self.zeroed(mask, operands[0]));
        Ok(self.add(Op::SquareRoot(call), call.ty(), &operands))
    }

    fn access(&mut self, each: Value, mask: Mask) -> Result<NodeId, Obstacle> {
        let (ty, pointer) = (each.accessed_type(), each.address().expect("an access has one"));
        match address::read(self.nest, pointer) {
            Some(address @ Address::Walk(..)) => self.access_at(each, &address, mask),
            _ if each.opcode() == Opcode::Store => Err(Obstacle::IrregularStore),
            Some(choice) => self.access_at(each, &choice, mask),
            None => {
                let (access, pointer) = (
                    Access { origin: each, walk: None, fields: 1, alignment: each.alignment() },
                    self.operand(pointer),
                );
                Ok(self.done.program.add(Op::Load(access), ty, &[pointer], mask))
            }
        }
    }

    fn access_at(&mut self, each: Value, address: &Address, mask: Mask) -> Result<NodeId, Obstacle> {
        let (start, step) = match address {
            &Address::Walk(start, step) => (start, self.likely_step(step, each.accessed_type())),
            Address::Choice(test, arms) => {
                self.done.has_choice = true;
                let condition = match *test {
                    // The address may not depend on the condition where that is poison.
                    Test::Condition(condition) => self.frozen(condition),
                    Test::FirstInput(phi) => {
                        let edge = self.edge(phi.incoming_block(0), phi.block().expect("in the loop"))?;
                        edge.ok_or(Obstacle::Operation)?
                    }
                };
                let [if_true, if_false] = [true, false].map(|outcome| self.narrowed(mask, condition, outcome));
                let (yes, no) = (self.access_at(each, &arms[0], if_true)?, self.access_at(each, &arms[1], if_false)?);
                return Ok(self.select(condition, yes, no));
            }
        };
        // The promise of alignment is only for the addresses that the original uses.
        let alignment = if mask.is_some() { 1 } else { each.alignment() };
        let access = Access { origin: each, walk: Some((start, step)), fields: 1, alignment };
        if each.opcode() == Opcode::Load {
            return Ok(self.done.program.add(Op::Load(access), each.ty(), &[], mask));
        }
        let value = self.operand(each.operand(0));
        Ok(self.done.program.add(Op::Store(access), each.accessed_type(), &[value], mask))
    }

    /// An unknown step that counts bytes, as in a Fortran descriptor, is nearly always one element.
    fn likely_step(&mut self, step: Scev, ty: Type) -> Scev {
        let (function, size) = (self.nest.function, self.nest.function.size_of(ty));
        // Of single bytes, an unknown step is as likely to be the pitch of a row.
        if size == 1 || !streams::counts_bytes(step, size) || streams::is_compared(step) {
            return step;
        }
        let unit = function.evolution().constant(step.ty(), size as i64);
        self.done.unit_steps.insert((step, unit));
        unit
    }
}

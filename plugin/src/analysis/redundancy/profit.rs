//! Whether a legal reuse is worth having.

use rustc_hash::FxHashMap;

use crate::analysis::cfg::{BlockId, Cfg};
use crate::analysis::loops;
use crate::analysis::numbering::Note;
use crate::analysis::pressure::Pressure;
use crate::llvm::{Block, Function, Loop, Opcode, RegisterClass, Value};

/// A value that costs no more than this is as quick to compute again as to reload from the stack.
const CHEAP: u32 = 1;
/// The share of a cheap value's executions that must go, to pay for the phi and the jumps that moving it adds.
const MIN_SAVING: f64 = 0.2;

pub struct Profit<'f> {
    function: &'f Function,
    vectorisable: FxHashMap<Loop, bool>,
    pressures: FxHashMap<Loop, Option<Pressure<'f>>>,
    /// The registers that the values hoisted so far leave.
    spare: FxHashMap<(Loop, RegisterClass), i32>,
}

impl<'f> Profit<'f> {
    pub fn new(function: &'f Function) -> Self {
        Self { function, vectorisable: Default::default(), pressures: Default::default(), spare: Default::default() }
    }

    /// The back end folds it into its users or keeps it in the flags, which it cannot do through a phi.
    pub fn is_better_repeated(&self, value: Value) -> bool {
        matches!(value.opcode(), Opcode::ICmp | Opcode::FCmp) || self.function.target().cost(value, 1) == Some(0)
    }

    pub fn is_cheap(&self, value: Value) -> bool {
        self.function.target().cost(value, 1).is_some_and(|cost| cost <= CHEAP) && value.opcode() != Opcode::Call
    }

    /// The block's loop is innermost, has a known trip count, and calls nothing that writes.
    pub fn may_vectorise(&mut self, block: Block) -> bool {
        let function = self.function;
        let Some(inner) = function.loop_of(block) else { return false };
        *self.vectorisable.entry(inner).or_insert_with(|| {
            let evolution = function.evolution();
            loops::may_vectorise(function, inner, || {
                evolution.max_trips(inner).is_some() || evolution.assumptions().back_edges(inner).is_some()
            })
        })
    }

    /// The value steps with a loop's counter. Strength reduction makes it free, unless a phi hides the pattern.
    pub fn follows_counter(&self, value: Value) -> bool {
        let function = self.function;
        let is_index = matches!(
            value.opcode(),
            Opcode::Add | Opcode::Sub | Opcode::Mul | Opcode::Shl | Opcode::SExt | Opcode::ZExt
        );
        is_index
            && value.block().is_some_and(|block| function.loop_of(block).is_some())
            && loops::may_be_recurrence(function, value)
    }

    /// Whether copies of an instruction may go at the end of these blocks, in place of `replaced` originals.
    pub fn check_insertions(
        &mut self,
        cfg: &Cfg,
        value: Value,
        blocks: &[BlockId],
        replaced: usize,
    ) -> Result<(), Note> {
        let function = self.function;
        for &block in blocks {
            let (from, to) = (cfg.blocks[block], cfg.successors[block][0]);
            // Splitting a back edge would leave the loop without its test at the bottom.
            let is_fixed = to <= block
                || cfg.blocks[to].is_landing_pad()
                || !matches!(from.terminator().opcode(), Opcode::Br | Opcode::Switch | Opcode::Invoke);
            if is_fixed && cfg.is_edge_block(block) {
                return Err(Note::Unsplittable);
            }
            if blocks.len() > replaced && function.is_cold(cfg.blocks[to]) {
                return Err(Note::WouldGrow);
            }
            // The vectoriser would have to mask it, or would run both arms and blend them.
            let is_inside = function.loop_of(from) == function.loop_of(cfg.blocks[to]);
            if is_inside && (can_trap(function, value) || self.is_cheap(value)) && self.may_vectorise(from) {
                return Err(Note::KeepsVectorising);
            }
        }
        Ok(())
    }

    /// Whether cheap instructions gain by moving, within their loop, to the end of these blocks.
    pub fn check_cheap_motion(&self, cfg: &Cfg, deleted: &[Value], blocks: &[BlockId]) -> Result<(), Note> {
        let function = self.function;
        if deleted.iter().all(|&each| is_memory_operand(each))
            && ["x86_64", "i386"].contains(&function.lowering().architecture().as_str())
        {
            return Err(Note::Folds);
        }
        let before: f64 = deleted.iter().flat_map(|each| each.block()).map(|block| function.frequency(block)).sum();
        let edge = |&from: &BlockId| function.edge_frequency(cfg.blocks[from], cfg.blocks[cfg.successors[from][0]]);
        let after: f64 = blocks.iter().map(edge).sum();
        if after > before * (1.0 - MIN_SAVING) { Err(Note::RarelyRepeated) } else { Ok(()) }
    }

    /// Takes a register for a value that will be live throughout the loop; false if there is none.
    pub fn take_register(&mut self, value: Value, throughout: Loop) -> bool {
        let function = self.function;
        let class = function.target().register_class(value.ty(), 1);
        let pressure =
            self.pressures.entry(throughout).or_insert_with(|| Pressure::of_loop(function, throughout, None));
        let free = self
            .spare
            .entry((throughout, class))
            .or_insert_with(|| pressure.as_ref().map_or(0, |pressure| pressure.overall(class).free_across_calls()));
        *free -= 1;
        *free >= 0
    }
}

/// A load that x86 compares, tests or updates in place, without a register.
fn is_memory_operand(load: Value) -> bool {
    let only_user =
        |value: Value| value.has_one_use().then(|| value.users()[0]).filter(|user| user.block() == load.block());
    let Some(user) = only_user(load).filter(|_| load.opcode() == Opcode::Load) else { return false };
    user.opcode() == Opcode::ICmp
        || only_user(user).is_some_and(|next| match next.opcode() {
            Opcode::ICmp => user.opcode() == Opcode::And,
            Opcode::Store => user.opcode().is_binary() && next.address() == load.address(),
            _ => false,
        })
}

pub fn can_trap(function: &Function, value: Value) -> bool {
    matches!(value.opcode(), Opcode::Load | Opcode::Call) || !function.is_speculatable(value)
}

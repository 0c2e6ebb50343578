//! Register pressure: how many registers of each class the live values take, and how many are left.
//!
//! ```text
//! let class = function.target().register_class(ty, lanes);
//! let free = Pressure::of_loop(function, of, None)?.overall(class).free();
//! let spare = Pressure::of_function(function, None)?.in_block(block, class).free_across_calls();
//! ```
//!
//! This is section 8.1 of Simpson, *Value-Driven Redundancy Elimination*, with classes and calls. It describes the
//! code as it stands, before any widening or scheduling. Constants and frame addresses take no register, and what the
//! back end folds into its users counts as its operands.

mod liveness;
mod machine;

use liveness::{Liveness, Range};
pub use machine::{Machine, Supply};
use rustc_hash::FxHashMap;

use crate::OrderedSet;
use crate::llvm::{Block, Function, Loop, Opcode, RegisterClass, Type, Value};

/// The edges that liveness may follow: a constant, and so many for each instruction.
const LIVENESS_BUDGET: (usize, usize) = (1 << 16, 64);

/// The demand for one class of registers in some blocks, beside the supply.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// The most registers in use at any point.
    pub peak: u32,
    /// The most that are live across a call, if there is a call.
    pub across_calls: Option<u32>,
    pub supply: Supply,
}

impl Demand {
    /// Registers left for values that cross no call; negative where some must be spilled already.
    pub fn free(self) -> i32 {
        self.supply.usable as i32 - self.peak as i32
    }

    /// Registers left for values that live throughout, and so across any calls.
    pub fn free_across_calls(self) -> i32 {
        self.across_calls.map_or(self.free(), |live| self.free().min(self.supply.preserved as i32 - live as i32))
    }
}

/// The registers that a value takes.
#[derive(Clone, Copy)]
struct Size {
    /// An index into [`Pressure::classes`].
    class: usize,
    registers: u32,
}

/// What an operand costs the instruction that reads it.
#[derive(Clone, Copy)]
enum Operand {
    Nothing,
    Register(u32),
    Folded,
}

/// The estimate for a function or a loop. Like an analysis, it is out of date after an edit.
pub struct Pressure<'f> {
    function: &'f Function,
    machine: Machine<'f>,
    blocks: OrderedSet<Block>,
    classes: Vec<(RegisterClass, Supply)>,
    /// The values that take registers; `sizes` is parallel.
    values: Vec<Value>,
    sizes: Vec<Size>,
    operands: FxHashMap<Value, Operand>,
    type_sizes: FxHashMap<Type, Option<Size>>,
    live: Liveness,
    /// By block, then by class.
    demands: Vec<Demand>,
    has_call: Vec<bool>,
}

impl<'f> Pressure<'f> {
    /// Of the reachable blocks; `registers` replaces the target's counts. None past [`LIVENESS_BUDGET`].
    pub fn of_function(function: &'f Function, registers: Option<u32>) -> Option<Self> {
        Self::of_blocks(function, function.reverse_postorder(), registers, false)
    }

    /// Costs time in proportion to the loop alone. Leaves out the values that live through the loop without being
    /// read there, which the allocator can spill around it.
    pub fn of_loop(function: &'f Function, of: Loop, registers: Option<u32>) -> Option<Self> {
        Self::of_blocks(function, of.blocks(function), registers, true)
    }

    pub fn machine(&self) -> &Machine<'f> {
        &self.machine
    }

    /// The classes in which some value lives.
    pub fn classes(&self) -> impl Iterator<Item = RegisterClass> {
        self.classes.iter().map(|&(class, _)| class)
    }

    /// A block outside the estimate has no demand.
    pub fn in_block(&self, block: Block, class: RegisterClass) -> Demand {
        let block = self.blocks.get_index_of(&block);
        if let (Some(block), Some(class)) = (block, self.classes().position(|each| each == class)) {
            return self.demands[block * self.classes.len() + class];
        }
        let across_calls = block.is_some_and(|block| self.has_call[block]).then_some(0);
        Demand { peak: 0, across_calls, supply: self.machine.supply(class) }
    }

    /// The worst of some blocks, such as those of a loop.
    pub fn in_blocks(&self, blocks: impl IntoIterator<Item = Block>, class: RegisterClass) -> Demand {
        let none = Demand { peak: 0, across_calls: None, supply: self.machine.supply(class) };
        blocks.into_iter().map(|block| self.in_block(block, class)).fold(none, |a, b| Demand {
            peak: a.peak.max(b.peak),
            across_calls: a.across_calls.max(b.across_calls),
            ..a
        })
    }

    /// The worst of the whole function or loop.
    pub fn overall(&self, class: RegisterClass) -> Demand {
        self.in_blocks(self.blocks.iter().copied(), class)
    }

    /// The class and the number of the registers that the value takes; none if it takes none.
    pub fn registers_of(&self, value: Value) -> Option<(RegisterClass, u32)> {
        let size = self.sizes[self.index_of(value)? as usize];
        Some((self.classes[size.class].0, size.registers))
    }

    /// The values in registers on entry, without the block's own phis.
    pub fn live_in(&self, block: Block) -> impl Iterator<Item = Value> {
        self.set_of(&self.live.live_in, block).iter().map(|&index| self.values[index as usize])
    }

    pub fn is_live_in(&self, value: Value, block: Block) -> bool {
        self.index_of(value).is_some_and(|index| self.set_of(&self.live.live_in, block).binary_search(&index).is_ok())
    }

    pub fn is_live_out(&self, value: Value, block: Block) -> bool {
        self.index_of(value).is_some_and(|index| self.set_of(&self.live.live_out, block).binary_search(&index).is_ok())
    }

    fn index_of(&self, value: Value) -> Option<u32> {
        if let Operand::Register(index) = self.operands.get(&value)? { Some(*index) } else { None }
    }

    fn set_of<'s>(&self, sets: &'s [Vec<u32>], block: Block) -> &'s [u32] {
        self.blocks.get_index_of(&block).map_or(&[], |index| &sets[index])
    }

    fn of_blocks(function: &'f Function, blocks: Vec<Block>, registers: Option<u32>, is_part: bool) -> Option<Self> {
        let mut this = Self {
            function,
            machine: Machine::of(function, registers),
            blocks: blocks.into_iter().collect(),
            classes: Vec::new(),
            values: Vec::new(),
            sizes: Vec::new(),
            operands: FxHashMap::default(),
            type_sizes: FxHashMap::default(),
            live: Liveness { live_in: Vec::new(), live_out: Vec::new() },
            demands: Vec::new(),
            has_call: Vec::new(),
        };
        let code: Vec<_> = (0..this.blocks.len()).map(|block| this.read_block(this.blocks[block])).collect();
        let ranges = this.ranges(&code, is_part);
        let inside = |block: &Block| this.blocks.get_index_of(block).map(|index| index as u32);
        let predecessors: Vec<Vec<_>> =
            this.blocks.iter().map(|block| block.predecessors().iter().filter_map(inside).collect()).collect();
        let size: usize = code.iter().map(|block| block.steps.len()).sum();
        this.live = Liveness::solve(&predecessors, &ranges, LIVENESS_BUDGET.0 + LIVENESS_BUDGET.1 * size)?;
        this.measure(&code);
        Some(this)
    }

    fn classify(&mut self, value: Value) -> Operand {
        if value.is_constant() {
            return Operand::Nothing;
        }
        if let Some(&known) = self.operands.get(&value) {
            return known;
        }
        let size = *self.type_sizes.entry(value.ty()).or_insert_with(|| {
            let (class, registers) = self.machine.registers_for(value.ty())?;
            let class = self.classes.iter().position(|&(each, _)| each == class).unwrap_or_else(|| {
                self.classes.push((class, self.machine.supply(class)));
                self.classes.len() - 1
            });
            Some(Size { class, registers })
        });
        let operand = match size {
            Some(_) if self.machine.folds_into_users(value) => Operand::Folded,
            Some(size) if !self.function.lowering().is_frame_address(value) => {
                self.values.push(value);
                self.sizes.push(size);
                Operand::Register(self.values.len() as u32 - 1)
            }
            _ => return Operand::Nothing,
        };
        self.operands.insert(value, operand);
        operand
    }

    /// Appends the values whose registers a read of `operand` needs.
    fn read(&mut self, operand: Value, reads: &mut Vec<u32>) {
        match self.classify(operand) {
            Operand::Nothing => {}
            Operand::Register(index) => reads.push(index),
            Operand::Folded => {
                for inner in operand.operands() {
                    if let Operand::Register(index) = self.classify(inner) {
                        reads.push(index);
                    }
                }
            }
        }
    }

    fn read_block(&mut self, block: Block) -> Code {
        let mut code = Code::default();
        for instruction in block.instructions() {
            if instruction.is_marker() || instruction.is_debug_marker() {
                continue;
            }
            let result = match self.classify(instruction) {
                Operand::Folded => continue,
                Operand::Register(index) => Some(index),
                Operand::Nothing => None,
            };
            let start = code.reads.len();
            if instruction.opcode() == Opcode::PHI {
                for (input, from) in instruction.incoming() {
                    if let Some(from) = self.blocks.get_index_of(&from)
                        && let Operand::Register(index) = self.classify(input)
                    {
                        code.phi_inputs.push((index, from as u32));
                    }
                }
            } else {
                instruction.operands().for_each(|operand| self.read(operand, &mut code.reads));
            }
            code.steps.push(Step {
                result,
                reads: start..code.reads.len(),
                is_call: self.machine.is_call(instruction),
            });
        }
        code
    }

    fn ranges(&self, code: &[Code], is_part: bool) -> Vec<Range> {
        let mut ranges: Vec<_> = self.values.iter().map(|_| Range::default()).collect();
        for (block, code) in (0u32..).zip(code) {
            code.reads.iter().for_each(|&value| ranges[value as usize].read_in.push(block));
            code.phi_inputs.iter().for_each(|&(value, from)| ranges[value as usize].read_after.push(from));
            for value in code.steps.iter().filter_map(|step| step.result) {
                let range = &mut ranges[value as usize];
                range.defined_in = Some(block);
                let is_outside = |user: &Value| user.block().is_some_and(|block| !self.blocks.contains(&block));
                if is_part && self.values[value as usize].users().iter().any(is_outside) {
                    range.read_after.push(block);
                }
            }
        }
        ranges
    }

    /// Walks each block backwards from the values that are live out of it.
    fn measure(&mut self, code: &[Code]) {
        let mut live_in_block = vec![usize::MAX; self.values.len()];
        for (block, code) in code.iter().enumerate() {
            let mut held = vec![0; self.classes.len()];
            let mut set_live = |value: u32, live: bool, held: &mut [u32]| {
                let (mark, Size { class, registers }) =
                    (&mut live_in_block[value as usize], self.sizes[value as usize]);
                if (*mark == block) != live {
                    *mark = if live { block } else { usize::MAX };
                    held[class] = if live { held[class] + registers } else { held[class] - registers };
                }
            };
            self.live.live_out[block].iter().for_each(|&value| set_live(value, true, &mut held));
            let first = self.demands.len();
            let at_end = |(&peak, &(_, supply))| Demand { peak, across_calls: None, supply };
            self.demands.extend(held.iter().zip(&self.classes).map(at_end));
            for step in code.steps.iter().rev() {
                step.result.into_iter().for_each(|value| set_live(value, false, &mut held));
                if step.is_call {
                    for (demand, &held) in self.demands[first..].iter_mut().zip(&held) {
                        demand.across_calls = demand.across_calls.max(Some(held));
                    }
                }
                code.reads[step.reads.clone()].iter().for_each(|&value| set_live(value, true, &mut held));
                for (demand, &held) in self.demands[first..].iter_mut().zip(&held) {
                    demand.peak = demand.peak.max(held);
                }
            }
            self.has_call.push(code.steps.iter().any(|step| step.is_call));
        }
    }
}

/// A block, as far as registers go.
#[derive(Default)]
struct Code {
    steps: Vec<Step>,
    reads: Vec<u32>,
    /// A value, and the block that it comes from.
    phi_inputs: Vec<(u32, u32)>,
}

struct Step {
    result: Option<u32>,
    /// A range of [`Code::reads`].
    reads: std::ops::Range<usize>,
    is_call: bool,
}

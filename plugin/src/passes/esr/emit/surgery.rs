//! Reshapes loops: versions, counted loops, and limits on the number of iterations.

use rustc_hash::FxHashMap;

use crate::OrderedSet;
use crate::analysis::loops::{DONE, is_finished};
use crate::llvm::{Block, Editor, Flags, Function, Loop, Opcode, Predicate, Value};

/// A bare `#pragma unroll` was met by the original loop, and would draw a warning from each new one that LLVM does not
/// unroll.
pub fn leave_unrolling_to_llvm(function: &Function) {
    let done = function.loops().into_iter().filter(|&each| is_finished(function, each));
    let latches: Vec<_> = done.filter_map(|each| each.latch(function)).collect();
    function
        .edit(|editor| latches.into_iter().for_each(|latch| editor.drop_loop_hint(latch, "llvm.loop.unroll.enable")));
}

/// An editor with the arithmetic of indices.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub function: &'a Function,
    pub editor: &'a Editor,
}

impl std::ops::Deref for Builder<'_> {
    type Target = Editor;
    fn deref(&self) -> &Editor {
        self.editor
    }
}

/// A canonical loop, read before an edit begins.
#[derive(Clone)]
pub struct Outline {
    pub header: Block,
    pub blocks: Vec<Block>,
    /// The preheader's terminator, and the latch's. Either block may be split.
    pub entry: Value,
    pub back: Value,
}

/// The copy of each block and instruction of a loop.
pub struct Twins {
    pub blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
    pub outline: Outline,
}

pub fn home(instruction: Value) -> Block {
    instruction.block().expect("the instruction has not been erased")
}

impl Outline {
    pub fn of(function: &Function, each: Loop) -> Option<Self> {
        let (entry, back) = (each.preheader(function)?.terminator(), each.latch(function)?.terminator());
        Some(Self { header: each.header, blocks: each.blocks(function), entry, back })
    }

    /// Where the latch leaves to.
    pub fn exit(&self) -> Block {
        self.back.successor(usize::from(self.back.successor(0) == self.header))
    }
}

impl Twins {
    pub fn of(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }
}

impl Builder<'_> {
    pub fn index(self, value: i64) -> Value {
        self.function.integer(self.function.index_type(), value)
    }

    pub fn truth(self, value: bool) -> Value {
        self.function.integer(self.function.integer_type(1), value.into())
    }

    pub fn plus(self, value: Value, constant: i64) -> Value {
        if constant == 0 { value } else { self.binary(Opcode::Add, value, self.function.integer(value.ty(), constant)) }
    }

    pub fn times(self, value: Value, constant: i64) -> Value {
        if constant == 1 { value } else { self.binary(Opcode::Mul, value, self.function.integer(value.ty(), constant)) }
    }

    /// Arithmetic on a count of iterations, which cannot wrap.
    pub fn count_on(self, count: Value, by: i64) -> Value {
        let sum = self.plus(count, by);
        if by != 0 {
            self.set_flags(sum, Flags::NSW);
        }
        sum
    }

    pub fn all(self, conditions: impl IntoIterator<Item = Value>) -> Value {
        let open = conditions.into_iter().filter(|&each| each != self.truth(true));
        open.reduce(|a, b| self.binary(Opcode::And, a, b)).unwrap_or(self.truth(true))
    }

    /// An empty block between the position and what came before it; the position moves to its end.
    pub fn fresh_block(self, name: &str) -> Block {
        let position = self.position().expect("the block is terminated");
        let before = self.current_block();
        self.split_before(position, name);
        let block = self.split_before(before.terminator(), name);
        self.insert_at_end(block);
        block
    }

    /// Builds `if (condition) { body }` at the position, and returns the branch.
    pub fn when(self, condition: Value, name: &str, body: impl FnOnce()) -> Value {
        let (position, head) = (self.position().expect("the block is terminated"), self.current_block());
        let taken = self.fresh_block(name);
        self.insert_at_end(head);
        self.branch(condition, taken, home(position));
        self.insert_at_end(taken);
        body();
        self.insert_before(position);
        head.terminator()
    }

    /// Builds a loop of `count` iterations, at least one, at the position. `body` gets the counter.
    pub fn repeat(self, count: Value, name: &str, body: impl FnOnce(Value)) -> Outline {
        let (position, head) = (self.position().expect("the block is terminated"), self.current_block());
        let header = self.fresh_block(name);
        let (counter, end) = (self.phi(header, count.ty()), header.terminator());
        body(counter);
        self.insert_before(end);
        let next = self.count_on(counter, 1);
        self.branch(self.compare(Predicate::EQ, next, count), home(position), header);
        let latch = self.current_block();
        self.add_incoming(counter, self.index(0), head);
        self.add_incoming(counter, next, latch);
        self.set_loop_hint(latch, DONE, 1);
        self.insert_before(position);
        Outline { header, blocks: vec![header], entry: head.terminator(), back: latch.terminator() }
    }

    /// A new counter of the loop's iterations, from `start`.
    pub fn counter(self, outline: &Outline, start: Value) -> Value {
        let counter = self.phi(outline.header, start.ty());
        self.insert_before(outline.back);
        self.add_incoming(counter, start, home(outline.entry));
        self.add_incoming(counter, self.count_on(counter, 1), home(outline.back));
        counter
    }

    /// Makes the loop leave for `exit` once the counter has counted up to `end`. Touches no phi.
    pub fn leave_at(self, outline: &mut Outline, counter: Value, end: Value, exit: Block) {
        let latch = home(outline.back);
        self.insert_before(outline.back);
        self.branch(
            self.compare(Predicate::EQ, counter.incoming_from(latch).expect("a counter"), end),
            exit,
            outline.header,
        );
        outline.back = latch.terminator();
    }

    /// Copies a loop, with a preheader that nothing enters yet. The loop's exits do not know the copy.
    pub fn copy_loop(self, outline: &Outline, suffix: &str) -> Twins {
        let blocks: FxHashMap<_, _> =
            outline.blocks.iter().copied().zip(self.copy_blocks(&outline.blocks, suffix)).collect();
        let values: FxHashMap<_, _> = outline
            .blocks
            .iter()
            .flat_map(|block| block.instructions().into_iter().zip(blocks[block].instructions()))
            .collect();
        let header = blocks[&outline.header];
        let preheader = self.new_block("esr.enter", header);
        self.insert_at_end(preheader);
        self.jump(header);
        self.rename_predecessor(header, home(outline.entry), preheader);
        let copies = outline.blocks.iter().map(|block| blocks[block]).collect();
        let outline = Outline { header, blocks: copies, entry: preheader.terminator(), back: values[&outline.back] };
        Twins { blocks, values, outline }
    }

    /// Runs the loop if the condition holds, and a copy of it if not. Returns the copy and the branch between them.
    /// The loop gets a preheader of its own.
    pub fn version(self, outline: &Outline, condition: Value) -> (Twins, Value) {
        let fork = home(outline.entry);
        let own = self.split_before(outline.entry, "esr.enter");
        let twins = self.copy_loop(outline, ".asis");
        let exits: OrderedSet<_> =
            outline.blocks.iter().flat_map(Block::successors).filter(|next| !twins.blocks.contains_key(next)).collect();
        for phi in exits.iter().flat_map(Block::phis) {
            for (value, from) in phi.incoming().filter(|(_, from)| twins.blocks.contains_key(from)).collect::<Vec<_>>()
            {
                self.add_incoming(phi, twins.of(value), twins.blocks[&from]);
            }
        }
        self.insert_at_end(fork);
        self.branch(condition, own, home(twins.outline.entry));
        (twins, fork.terminator())
    }

    /// Goes straight to `other`, which has no phis, unless the condition holds. LLVM then sinks the tests of `fork`
    /// behind the new branch.
    pub fn bypass(self, fork: Value, condition: Value, other: Block) {
        let before = home(fork);
        let tests = self.split_before(fork, "esr.tests");
        self.insert_at_end(before);
        self.branch(condition, tests, other);
    }

    /// An empty block on the edge by which the latch leaves.
    pub fn block_on_exit(self, outline: &Outline, name: &str) -> Block {
        let (latch, exit) = (home(outline.back), outline.exit());
        let block = self.new_block(name, exit);
        self.insert_at_end(block);
        self.jump(exit);
        self.redirect(latch, exit, block);
        self.rename_predecessor(exit, latch, block);
        block
    }
}

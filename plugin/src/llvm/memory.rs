//! Which writes a read can see, from MemorySSA and alias analysis.

use std::cell::OnceCell;

use cxx::UniquePtr;
use rustc_hash::FxHashMap;

use super::{Block, Function, Maybe, Metadata, Value};

const SCOPE_DECLARATION: &str = "llvm.experimental.noalias.scope.decl";

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("memory_queries.h");
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Function = crate::llvm::Function;
        type MemoryQueries;

        fn new_memory_queries(function: &Function) -> UniquePtr<MemoryQueries>;
        fn blocks_on_cycles(self: &MemoryQueries) -> Vec<Block>;
        /// The writer, or none for the start of the block. Sets no block for what does not touch memory.
        fn clobber(self: &MemoryQueries, access: Value, search: bool, block: &mut MaybeBlock) -> MaybeValue;
        fn may_touch_call(self: &MemoryQueries, writer: Value, call: Value) -> bool;
        fn may_modify_load(self: &MemoryQueries, writer: Value, load: Value, address: Value) -> bool;
        fn reads_same_location(self: &MemoryQueries, a: Value, b: Value) -> bool;
    }
}

/// The last point, on every path to an access, at which its location may have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clobber {
    Entry,
    Writer(Value),
    /// The start of a block where different writes meet.
    Join(Block),
}

/// Remembers its answers, so it must be dropped before the next edit.
pub struct Memory<'f> {
    function: &'f Function,
    queries: UniquePtr<ffi::MemoryQueries>,
    /// By alias scope, its declarations that lie on a cycle.
    repeated_scopes: OnceCell<FxHashMap<Metadata, Vec<Value>>>,
    has_atomics: OnceCell<bool>,
}

impl Function {
    pub fn memory(&self) -> Memory<'_> {
        let queries = ffi::new_memory_queries(self);
        Memory { function: self, queries, repeated_scopes: OnceCell::new(), has_atomics: OnceCell::new() }
    }
}

impl Memory<'_> {
    /// Of a load, a store or a call that only reads. For a store, types and alias scopes prove nothing: it may be
    /// there to undo a write of another type.
    pub fn clobber(&self, access: Value) -> Clobber {
        // Against a call, alias analysis looks at where an atomic operation writes, and forgets that it also orders.
        self.find(access, !(access.is_call() && self.has_atomics()))
    }

    /// The same without a search, and so perhaps a later point than need be.
    pub fn last_write(&self, access: Value) -> Clobber {
        self.find(access, false)
    }

    fn find(&self, access: Value, search: bool) -> Clobber {
        let mut block = Maybe(None);
        let mut writer = self.queries.clobber(access, search, &mut block).0;
        let Some(block) = block.0 else { return Clobber::Entry };
        for start in self.scope_starts(access) {
            let is_later = match writer {
                Some(writer) => self.function.dominates(writer, start),
                None => start.block().is_some_and(|own| self.function.block_dominates(block, own)),
            };
            if is_later && self.function.dominates(start, access) {
                writer = Some(start);
            }
        }
        match writer {
            Some(writer) => Clobber::Writer(writer),
            None if block == self.function.entry() => Clobber::Entry,
            None => Clobber::Join(block),
        }
    }

    fn has_atomics(&self) -> bool {
        let is_in = |block: &Block| block.walk().any(Value::is_atomic_access);
        *self.has_atomics.get_or_init(|| self.function.blocks().iter().any(is_in))
    }

    /// Alias analysis believes a scope everywhere, but one that a loop declares holds only until it is declared
    /// again. So those declarations count as writes.
    fn scope_starts(&self, access: Value) -> Vec<Value> {
        let mut starts = Vec::new();
        for scopes in access.alias_scopes() {
            let repeated = self.repeated_scopes.get_or_init(|| self.find_repeated_scopes());
            if !repeated.is_empty() {
                starts.extend(scopes.operands().iter().flatten().filter_map(|scope| repeated.get(scope)).flatten());
            }
        }
        starts
    }

    fn find_repeated_scopes(&self) -> FxHashMap<Metadata, Vec<Value>> {
        let mut repeated = FxHashMap::<_, Vec<_>>::default();
        let instructions = self.queries.blocks_on_cycles().into_iter().flat_map(Block::walk);
        for declaration in instructions.filter(|each| each.intrinsic() == SCOPE_DECLARATION) {
            let scope = Metadata::passed_as(declaration.operand(0)).operand(0).expect("a list of one scope");
            repeated.entry(scope).or_default().push(declaration);
        }
        repeated
    }

    /// `writer` may change what a load or a call reads, given that its operands are the same at both.
    pub fn may_clobber(&self, writer: Value, reader: Value) -> bool {
        self.may_clobber_through(writer, reader, reader)
    }

    /// The same, had the load the address of the load or store `through`.
    pub fn may_clobber_through(&self, writer: Value, load: Value, through: Value) -> bool {
        if writer.intrinsic() == SCOPE_DECLARATION {
            return self.scope_starts(load).contains(&writer);
        }
        if load.is_call() {
            return writer.is_atomic_access() || self.queries.may_touch_call(writer, load);
        }
        let address = through.address().unwrap_or_else(|| through.wrong_kind("a load or a store"));
        self.queries.may_modify_load(writer, load, address)
    }

    /// Two loads get the same answers from [`Self::may_clobber`].
    pub fn reads_same_location(&self, a: Value, b: Value) -> bool {
        self.queries.reads_same_location(a, b)
    }
}

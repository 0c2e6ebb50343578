//! Which writes a read can see, from MemorySSA and alias analysis.

use std::marker::PhantomData;

use cxx::UniquePtr;

use super::{Block, Function, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("memory_queries.h");
        type Value = crate::llvm::Value;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Function = crate::llvm::Function;
        type MemoryQueries;

        fn new_memory_queries(function: &Function) -> UniquePtr<MemoryQueries>;
        fn clobber(self: &MemoryQueries, access: Value, search: bool, join: &mut MaybeBlock) -> MaybeValue;
        fn may_clobber(self: &MemoryQueries, writer: Value, reader: Value, through: Value) -> bool;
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
pub struct Memory<'f>(UniquePtr<ffi::MemoryQueries>, PhantomData<&'f Function>);

impl Function {
    pub fn memory(&self) -> Memory<'_> {
        Memory(ffi::new_memory_queries(self), PhantomData)
    }
}

impl Memory<'_> {
    /// Of a load, a store or a call that only reads. For a store, types and alias scopes prove nothing: it may be
    /// there to undo a write of another type.
    pub fn clobber(&self, access: Value) -> Clobber {
        self.find(access, true)
    }

    /// The same without a search, and so perhaps a later point than need be.
    pub fn last_write(&self, access: Value) -> Clobber {
        self.find(access, false)
    }

    fn find(&self, access: Value, search: bool) -> Clobber {
        let mut join = super::Maybe(None);
        let writer = self.0.clobber(access, search, &mut join).0;
        writer.map(Clobber::Writer).or(join.0.map(Clobber::Join)).unwrap_or(Clobber::Entry)
    }

    /// `writer` may change what a load or a call reads, given that its operands are the same at both.
    pub fn may_clobber(&self, writer: Value, reader: Value) -> bool {
        self.0.may_clobber(writer, reader, reader)
    }

    /// The same, had the load the address of the load or store `through`.
    pub fn may_clobber_through(&self, writer: Value, load: Value, through: Value) -> bool {
        self.0.may_clobber(writer, load, through)
    }

    /// Two loads get the same answers from [`Self::may_clobber`].
    pub fn reads_same_location(&self, a: Value, b: Value) -> bool {
        self.0.reads_same_location(a, b)
    }
}

// The changes to a function that LLVM's C interface cannot make. src/llvm/editor.rs documents each operation.
#pragma once
#include "function.h"
#include "llvm/IR/IRBuilder.h"

namespace semel {

/// The first fields of Rust's `Editor`, which makes and owns it.
struct Editor {
  const Function &function;
  llvm::IRBuilder<> &builder;
  /// Operations set this when they add or remove a block or an edge.
  mutable bool changed_cfg;

  Editor(const Editor &) = delete;
  void drop_evolution() const;
  llvm::BasicBlock *block() const { return checked<llvm::BasicBlock>(builder.GetInsertBlock()); }
  MaybeValue raw_position() const {
    return builder.GetInsertPoint() == block()->end() ? nullptr : &*builder.GetInsertPoint();
  }

  Value call_intrinsic(rust::Str name, rust::Slice<const Value> arguments) const;
  Value raw_masked_load(Type type, Value address, uint64_t alignment, Value mask, Value otherwise) const {
    return builder.CreateMaskedLoad(type.raw, address.raw, aligned(alignment), mask.raw, otherwise.raw);
  }
  Value raw_masked_gather(Type type, Value addresses, uint64_t alignment, Value mask, Value otherwise) const {
    return builder.CreateMaskedGather(type.raw, addresses.raw, aligned(alignment), mask.raw, otherwise.raw);
  }
  Value raw_masked_store(Value value, Value address, uint64_t alignment, Value mask) const {
    return builder.CreateMaskedStore(value.raw, address.raw, aligned(alignment), mask.raw);
  }
  Value copy(Value instruction, rust::Slice<const Value> operands) const;
  void remove_incoming(Value phi, Block from) const;

  void clear_flags(Value instruction) const;
  void drop_poison_flags(Value instruction) const;
  void drop_context_facts(Value instruction) const;
  void merge_into(Value kept, Value replaced) const;
  void move_before(Value instruction, Value position) const;
  void erase(Value instruction) const;
  void erase_if_dead(Value value) const;

  void rename_predecessor(Block block, Block old, Block with) const { block->replacePhiUsesWith(old.raw, with.raw); }
  Block split_before(Value instruction, rust::Str name) const;
  MaybeBlock raw_split_edge(Block from, Block to) const;
  rust::Vec<Block> copy_blocks(rust::Slice<const Block> blocks, rust::Str suffix) const;
  void fold_branch(Block block) const;
  void remove_unreachable_blocks() const;
};

} // namespace semel

// Every change to a function goes through an Editor. src/llvm/editor.rs documents each operation.
#pragma once
#include "function.h"
#include "llvm/IR/IRBuilder.h"

namespace semel {

class Editor {
public:
  const Function &function;
  mutable llvm::IRBuilder<> builder;
  /// Operations of the shim set this when they add or remove a block or an edge.
  mutable bool changed_cfg = false;

  explicit Editor(const Function &function) : function(function), builder(function.F.getContext()) {
    function.editing = true;
  }
  void finish() const { function.invalidate(changed_cfg), function.editing = false; }
  void drop_evolution() const;

  void insert_before(Value instruction) const { builder.SetInsertPoint(instruction.inst()); }
  void insert_at_end(Block block) const {
    block->getTerminator() ? builder.SetInsertPoint(block->getTerminator()) : builder.SetInsertPoint(block.raw);
  }
  Block current_block() const { return checked<llvm::BasicBlock>(builder.GetInsertBlock()); }
  MaybeValue raw_position() const {
    return builder.GetInsertPoint() == current_block()->end() ? nullptr : &*builder.GetInsertPoint();
  }
  void locate_at(Value instruction) const { builder.SetCurrentDebugLocation(instruction.inst()->getDebugLoc()); }

  Value binary(Opcode opcode, Value a, Value b) const;
  Value negate(Value a) const { return builder.CreateFNeg(a.raw); }
  Value raw_compare(uint32_t predicate, Value a, Value b) const;
  Value select(Value condition, Value a, Value b) const { return builder.CreateSelect(condition.raw, a.raw, b.raw); }
  Value cast(Opcode opcode, Value value, Type to) const {
    return builder.CreateCast(llvm::Instruction::CastOps(to_llvm(opcode)), value.raw, to.raw);
  }
  Value freeze(Value value) const { return builder.CreateFreeze(value.raw); }
  Value offset(Value pointer, Value index, uint64_t scale) const;
  Value load(Type type, Value address, uint64_t alignment) const {
    return builder.CreateAlignedLoad(type.raw, address.raw, llvm::Align(alignment));
  }
  Value store(Value value, Value address, uint64_t alignment) const {
    return builder.CreateAlignedStore(value.raw, address.raw, llvm::Align(alignment));
  }
  Value call_intrinsic(rust::Str name, rust::Slice<const Value> arguments) const;
  Value copy(Value instruction, rust::Slice<const Value> operands) const;
  Value phi(Block block, Type type) const { return llvm::PHINode::Create(type.raw, 2, "", block->begin()); }
  void add_incoming(Value phi, Value value, Block from) const {
    phi.as<llvm::PHINode>()->addIncoming(value.raw, from.raw);
  }
  void remove_incoming(Value phi, Block from) const;

  void set_name(Value value, rust::Str name) const;
  void raw_set_flags(Value value, uint32_t flags) const;
  void drop_poison_flags(Value instruction) const;
  void drop_context_facts(Value instruction) const;
  void merge_into(Value kept, Value replaced) const;
  void set_operand(Value instruction, size_t index, Value value) const {
    instruction.inst()->setOperand(bounded(index, instruction.operand_count()), value.raw);
  }
  void replace_uses(Value old, Value with) const;
  void move_before(Value instruction, Value position) const;
  void erase(Value instruction) const;
  void erase_if_dead(Value value) const;

  Block new_block(rust::Str name, Block before) const;
  void jump(Block to) const;
  void branch(Value condition, Block yes, Block no) const;
  void mark_unlikely(Value branch, size_t successor) const;
  void redirect(Block from, Block old, Block to) const;
  void rename_predecessor(Block block, Block old, Block with) const { block->replacePhiUsesWith(old.raw, with.raw); }
  Block split_before(Value instruction, rust::Str name) const;
  MaybeBlock raw_split_edge(Block from, Block to) const;
  rust::Vec<Block> copy_blocks(rust::Slice<const Block> blocks, rust::Str suffix) const;
  void fold_branch(Block block) const;
  void remove_unreachable_blocks() const;
};

inline std::unique_ptr<Editor> new_editor(const Function &function) { return std::make_unique<Editor>(function); }

} // namespace semel

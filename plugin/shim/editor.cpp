#include "editor.h"
#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"

namespace semel {

void Editor::drop_evolution() const {
  auto kept = llvm::PreservedAnalyses::all();
  kept.abandon<llvm::ScalarEvolutionAnalysis>();
  function.AM.invalidate(function.F, kept);
}

Value Editor::call_intrinsic(rust::Str name, rust::Slice<const Value> arguments) const {
#if LLVM_VERSION_MAJOR >= 20
  auto id = llvm::Intrinsic::lookupIntrinsicID(text(name));
#else
  auto id = llvm::Function::lookupIntrinsicID(text(name));
#endif
  if (!id || arguments.empty())
    fatal("semel: unknown intrinsic");
  return builder.CreateIntrinsic(arguments[0]->getType(), id, unwrapped(arguments));
}

Value Editor::copy(Value instruction, rust::Slice<const Value> operands) const {
  llvm::Instruction *twin = instruction.inst()->clone();
  for (size_t index = 0; index < operands.size(); index++)
    twin->setOperand(bounded(index, twin->getNumOperands()), operands[index].raw);
  // An address remembers the type that its indices lead to.
  if (auto *address = llvm::dyn_cast<llvm::GetElementPtrInst>(twin))
    address->setResultElementType(llvm::GetElementPtrInst::getIndexedType(
        address->getSourceElementType(), llvm::to_vector_of<llvm::Value *>(address->indices())));
  twin->setMetadata(llvm::LLVMContext::MD_DIAssignID, nullptr);
  twin->insertInto(block(), builder.GetInsertPoint());
  twin->setName(instruction->getName());
  return twin;
}

void Editor::remove_incoming(Value phi, Block from) const {
  auto *node = phi.as<llvm::PHINode>();
  node->removeIncomingValue(bounded(node->getBasicBlockIndex(from.raw), node->getNumOperands()), false);
}

void Editor::clear_flags(Value instruction) const {
  instruction.inst()->dropPoisonGeneratingFlags();
  if (instruction.maybe<llvm::FPMathOperator>())
    instruction.inst()->copyFastMathFlags(llvm::FastMathFlags());
}

void Editor::drop_poison_flags(Value instruction) const { instruction.inst()->dropPoisonGeneratingAnnotations(); }
void Editor::drop_context_facts(Value instruction) const { instruction.inst()->dropUBImplyingAttrsAndMetadata(); }
void Editor::merge_into(Value kept, Value replaced) const {
  llvm::patchReplacementInstruction(replaced.inst(), kept.raw);
}

void Editor::move_before(Value instruction, Value position) const {
  llvm::BasicBlock *from = instruction.inst()->getParent(), *to = position.inst()->getParent();
  instruction.inst()->moveBefore(*to, position.inst()->getIterator());
  if (from != to)
    instruction.inst()->dropLocation();
}

void Editor::erase(Value value) const {
  llvm::Instruction *instruction = value.inst();
  if (!instruction->getParent())
    return;
  changed_cfg |= instruction->isTerminator();
  if (builder.GetInsertBlock() == instruction->getParent() && builder.GetInsertPoint() == instruction->getIterator())
    builder.SetInsertPoint(instruction->getParent(), std::next(instruction->getIterator()));
  llvm::salvageDebugInfo(*instruction);
  if (!instruction->use_empty())
    instruction->replaceAllUsesWith(llvm::PoisonValue::get(instruction->getType()));
  // Analyses that track the instruction hear of it now, as if it had been freed.
  if (instruction->hasValueHandle())
    llvm::ValueHandleBase::ValueIsDeleted(instruction);
  instruction->dropAllReferences();
  instruction->removeFromParent();
  function.erased.push_back(instruction);
}

void Editor::erase_if_dead(Value value) const {
  llvm::SmallVector<llvm::Value *> work{value.raw};
  while (!work.empty()) {
    auto *instruction = llvm::dyn_cast<llvm::Instruction>(work.pop_back_val());
    if (!instruction || !instruction->getParent() ||
        !llvm::isInstructionTriviallyDead(instruction, &function.library()))
      continue;
    work.append(instruction->op_begin(), instruction->op_end());
    erase(instruction);
  }
}

Block Editor::split_before(Value instruction, rust::Str name) const {
  changed_cfg = true;
  llvm::BasicBlock *head = instruction.inst()->getParent();
  bool positioned_in_tail = builder.GetInsertBlock() == head && builder.GetInsertPoint() != head->end() &&
                            !builder.GetInsertPoint()->comesBefore(instruction.inst());
  llvm::BasicBlock *tail = head->splitBasicBlock(instruction.inst(), text(name));
  if (positioned_in_tail)
    builder.SetInsertPoint(tail, builder.GetInsertPoint());
  return tail;
}

MaybeBlock Editor::raw_split_edge(Block from, Block to) const {
  changed_cfg = true;
  auto options = llvm::CriticalEdgeSplittingOptions().setMergeIdenticalEdges().setKeepOneInputPHIs();
  return llvm::SplitKnownCriticalEdge(from.terminator(), llvm::GetSuccessorNumber(from.raw, to.raw), options);
}

rust::Vec<Block> Editor::copy_blocks(rust::Slice<const Block> blocks, rust::Str suffix) const {
  changed_cfg = true;
  llvm::ValueToValueMapTy twins;
  llvm::SmallVector<llvm::BasicBlock *> copies;
  for (Block block : blocks) {
    copies.push_back(llvm::CloneBasicBlock(block.raw, twins, text(suffix), &function.F));
    twins[block.raw] = copies.back();
  }
  llvm::remapInstructionsInBlocks(copies, twins);
  llvm::SmallVector<llvm::MDNode *> scopes;
  llvm::identifyNoAliasScopesToClone(copies, scopes);
  llvm::cloneAndAdaptNoAliasScopes(scopes, copies, function.F.getContext(), text(suffix));
  return collected<Block>(copies);
}

void Editor::fold_branch(Block block) const { changed_cfg |= llvm::ConstantFoldTerminator(block.raw); }
void Editor::remove_unreachable_blocks() const {
  llvm::df_iterator_default_set<llvm::BasicBlock *> reached;
  for (llvm::BasicBlock *block : llvm::depth_first_ext(&function.F, reached))
    (void)block;
  // LLVM would free the instructions, and a new one could then take the place of an old one in a pass's tables.
  for (llvm::BasicBlock &block : function.F) {
    if (reached.count(&block))
      continue;
    for (llvm::BasicBlock *next : llvm::successors(&block))
      if (reached.count(next))
        next->removePredecessor(&block, /*KeepOneInputPHIs=*/true);
    while (!block.empty())
      erase(&block.back());
    new llvm::UnreachableInst(block.getContext(), &block);
  }
  changed_cfg |= llvm::EliminateUnreachableBlocks(function.F, nullptr, /*KeepOneInputPHIs=*/true);
}

} // namespace semel

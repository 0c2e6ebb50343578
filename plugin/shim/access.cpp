#include "access.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TypeBasedAliasAnalysis.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Scalar/ADCE.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

namespace semel {

using llvm::LLVMContext;

/// All of the object that the pointer leads into.
static llvm::MemoryLocation whole_object(Value pointer, MaybeValue tag) {
  llvm::AAMDNodes tags;
  if (tag.handle.raw)
    tags.TBAA = checked<llvm::MDNode>(tag.handle.as<llvm::MetadataAsValue>()->getMetadata());
  checked<llvm::PointerType>(pointer->getType()->getScalarType());
  return llvm::MemoryLocation::getBeforeOrAfter(pointer.raw, tags);
}

bool may_alias(const Function &function, Value a, MaybeValue a_tag, Value b, MaybeValue b_tag) {
  llvm::BatchAAResults aliases(function.aliases());
  aliases.enableCrossIterationMode();
  return aliases.alias(whole_object(a, a_tag), whole_object(b, b_tag)) != llvm::AliasResult::NoAlias;
}

bool may_modify(const Function &function, Value writer, Value pointer, MaybeValue tag) {
  llvm::BatchAAResults aliases(function.aliases());
  aliases.enableCrossIterationMode();
  return llvm::isModSet(aliases.getModRefInfo(writer.inst(), whole_object(pointer, tag)));
}

bool tags_may_alias(const Function &function, Value pointer, MaybeValue a, MaybeValue b) {
  llvm::SimpleAAQueryInfo query(function.aliases());
  auto &types = function.AM.getResult<llvm::TypeBasedAA>(function.F);
  return types.alias(whole_object(pointer, a), whole_object(pointer, b), query, nullptr) != llvm::AliasResult::NoAlias;
}

bool is_read_only(const Function &function, Value pointer, MaybeValue tag) {
  return !llvm::isModSet(function.aliases().getModRefInfoMask(whole_object(pointer, tag)));
}

Value underlying_object(Value pointer) { return llvm::getUnderlyingObject(pointer.raw, /*MaxLookup=*/32); }
bool is_local_object(Value object) { return llvm::isIdentifiedFunctionLocal(object.raw); }

int64_t offset_in_object(const Function &function, Value pointer) {
  llvm::APInt offset(function.layout().getIndexTypeSizeInBits(pointer->getType()), 0);
  pointer->stripAndAccumulateInBoundsConstantOffsets(function.layout(), offset);
  return offset.getSExtValue();
}

bool touches_hidden_state(Value call) {
  auto effects = call.as<llvm::CallBase>()->getMemoryEffects();
  return llvm::isModOrRefSet(effects.getModRef(llvm::IRMemLocation::InaccessibleMem));
}

Value save_stack(const Editor &editor) { return editor.builder.CreateStackSave(); }

rust::String library_function(const Function &function, Value value) {
  auto *call = value.maybe<llvm::CallInst>();
  llvm::LibFunc known;
  bool found = call && function.library().getLibFunc(*call, known) && function.library().has(known) &&
               call->getCalledFunction()->isDeclaration() && call->onlyWritesMemory();
  return owned(found ? call->getCalledFunction()->getName() : "");
}

rust::Vec<Value> exact_callee_body(Value call) {
  rust::Vec<Value> body;
  if (llvm::Function *callee = call.as<llvm::CallBase>()->getCalledFunction(); callee && callee->hasExactDefinition())
    for (llvm::BasicBlock &block : *callee)
      for (llvm::Instruction &instruction : block)
        body.push_back(&instruction);
  return body;
}

bool is_parallel_loop(const Function &function, Block header) { return function.loop(header).isAnnotatedParallel(); }

void inherit_type_tags(Value access, rust::Slice<const Value> originals) {
  if (originals.empty())
    return;
  llvm::MDNode *tag = originals[0].inst()->getMetadata(LLVMContext::MD_tbaa);
  for (Value original : originals)
    tag = llvm::MDNode::getMostGenericTBAA(tag, original.inst()->getMetadata(LLVMContext::MD_tbaa));
  access.inst()->setMetadata(LLVMContext::MD_tbaa, tag);
}

void declare_apart(const Editor &editor, rust::Slice<const Value> these, rust::Slice<const Value> those) {
  llvm::MDBuilder metadata(editor.function.F.getContext());
  llvm::Metadata *scope = metadata.createAnonymousAliasScope(metadata.createAnonymousAliasScopeDomain("semel"));
  llvm::MDNode *list = llvm::MDNode::get(editor.function.F.getContext(), scope);
  editor.builder.CreateNoAliasScopeDeclaration(list);
  for (auto [accesses, kind] :
       {std::pair{these, LLVMContext::MD_alias_scope}, std::pair{those, LLVMContext::MD_noalias}})
    for (Value access : accesses)
      access.inst()->setMetadata(kind, llvm::MDNode::concatenate(access.inst()->getMetadata(kind), list));
}

void promote_slots(const Function &function, rust::Slice<const Value> slots) {
  llvm::SmallVector<llvm::AllocaInst *> allocas;
  for (Value slot : slots)
    allocas.push_back(slot.as<llvm::AllocaInst>());
  llvm::PromoteMemToReg(allocas, function.dominators());
  function.invalidate(false);
}

bool simplify_block(const Editor &editor, Block block) {
  editor.builder.ClearInsertionPoint();
  return llvm::SimplifyInstructionsInBlock(block.raw, &editor.function.library());
}

void remove_dead_code(const Function &function) {
  if (!llvm::ADCEPass().run(function.F, function.AM).areAllPreserved())
    function.invalidate(true);
}

} // namespace semel

#include "access.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Scalar/ADCE.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

namespace semel {

using llvm::LLVMContext;

/// All that the access may touch in any iteration. An alias scope may hold for one iteration only, so it is left out.
static llvm::MemoryLocation whole_object(Value access) {
  llvm::AAMDNodes tags;
  tags.TBAA = access.inst()->getMetadata(LLVMContext::MD_tbaa);
  return llvm::MemoryLocation::getBeforeOrAfter(checked<llvm::Value>(access.raw_address().handle.raw), tags);
}

bool may_ever_alias(const Function &function, Value access, Value other) {
  llvm::BatchAAResults aliases(function.aliases());
  aliases.enableCrossIterationMode();
  llvm::MemoryLocation place = whole_object(access);
  if (!llvm::isModSet(aliases.getModRefInfoMask(place)))
    return false;
  return other.is_simple_access() ? aliases.alias(place, whole_object(other)) != llvm::AliasResult::NoAlias
                                  : llvm::isModSet(aliases.getModRefInfo(other.inst(), place));
}

bool may_be_errno(const Function &function, Value access) {
  llvm::Type *type = llvm::getLoadStoreType(access.raw);
  const llvm::Value *object = llvm::getUnderlyingObject(whole_object(access).Ptr);
  auto *global = llvm::dyn_cast<llvm::GlobalVariable>(object);
  return function.size_of(type) <= 4 && !llvm::isIdentifiedFunctionLocal(object) &&
         !(global && !global->isDeclaration()) &&
         !(type->isFloatingPointTy() && access.inst()->hasMetadata(LLVMContext::MD_tbaa));
}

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

Value element_address(const Editor &editor, Value pointer, Value index, uint64_t scale) {
  return editor.builder.CreateInBoundsGEP(llvm::ArrayType::get(editor.builder.getInt8Ty(), scale), pointer.raw,
                                          index.raw);
}

Value stack_slot(const Editor &editor, Type type, uint64_t count, uint64_t alignment) {
  return new llvm::AllocaInst(type.raw, editor.function.layout().getAllocaAddrSpace(), editor.builder.getInt64(count),
                              llvm::Align(alignment), "", editor.function.F.getEntryBlock().begin());
}

Value test_float_class(const Editor &editor, Value value, uint32_t classes) {
  return editor.builder.createIsFPClass(value.raw, classes);
}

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

void forget_scopes(Value access) {
  access.inst()->setMetadata(LLVMContext::MD_alias_scope, nullptr);
  access.inst()->setMetadata(LLVMContext::MD_noalias, nullptr);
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

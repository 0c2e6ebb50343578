#include "access.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Scalar/ADCE.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

namespace semel {

using llvm::LLVMContext;

/// Whether flang names the function so in its type tags. It renames external ones later, and outlines parallel regions.
static bool is_named(const llvm::Function &function, llvm::StringRef name) {
  llvm::StringRef own = function.getName().split("..omp_par").first;
  return own == name || (name.consume_front("_QP") && own.consume_back("_") && own == name);
}

/// Flang's tags say that the arguments of a routine are apart, which holds within one call of it. Of an inlined
/// routine's tag, only the distinction between data and descriptors holds from one call to the next.
static llvm::MDNode *lasting_type_tag(const llvm::Instruction &access) {
  llvm::MDNode *tag = access.getMetadata(LLVMContext::MD_tbaa);
  llvm::SmallVector<llvm::MDNode *> path;
  for (llvm::MDNode *node = tag; node;
       node = node->getNumOperands() > 1 ? llvm::dyn_cast<llvm::MDNode>(node->getOperand(1)) : nullptr)
    path.push_back(node);
  auto *root =
      tag && path.back()->getNumOperands() ? llvm::dyn_cast<llvm::MDString>(path.back()->getOperand(0)) : nullptr;
  llvm::StringRef routine = root ? root->getString() : "";
  if (path.size() < 4 || !routine.consume_front("Flang function root ") || is_named(*access.getFunction(), routine))
    return tag;
  llvm::MDNode *kind = path[path.size() - 3];
  return llvm::MDBuilder(access.getContext()).createTBAAStructTagNode(kind, kind, 0);
}

/// All that the access may touch in any iteration. An alias scope may hold for one iteration only, so it is left out.
static llvm::MemoryLocation whole_object(Value access) {
  llvm::AAMDNodes tags;
  tags.TBAA = lasting_type_tag(*access.inst());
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

bool may_share_memory(const Function &function, Value access, Value other) {
  llvm::BatchAAResults aliases(function.aliases());
  aliases.enableCrossIterationMode();
  return aliases.alias(whole_object(access).getWithoutAATags(), whole_object(other).getWithoutAATags()) !=
         llvm::AliasResult::NoAlias;
}

/// The type of the member, if the access is tagged as one to a member of a struct.
static llvm::MDNode *member_type(const llvm::Instruction &access) {
  llvm::MDNode *tag = access.getMetadata(LLVMContext::MD_tbaa);
  bool is_member = tag && tag->getNumOperands() >= 3 && llvm::isa<llvm::MDNode>(tag->getOperand(0)) &&
                   tag->getOperand(0) != tag->getOperand(1);
  return is_member ? llvm::dyn_cast<llvm::MDNode>(tag->getOperand(1)) : nullptr;
}

bool is_int_member(Value access) {
  llvm::MDNode *type = member_type(*access.inst());
  auto *name = type && type->getNumOperands() ? llvm::dyn_cast<llvm::MDString>(type->getOperand(0)) : nullptr;
  return name && name->getString() == "int";
}

void tag_as_errno(const Editor &editor, Value call, Value int_member) {
  llvm::MDBuilder metadata(editor.function.F.getContext());
  llvm::MDNode *type = checked<llvm::MDNode>(member_type(*int_member.inst()));
  llvm::MDNode *holder = metadata.createTBAAStructTypeNode("semel.errno", {{type, 0}});
  call.inst()->setMetadata(LLVMContext::MD_tbaa, metadata.createTBAAStructTagNode(holder, type, 0));
}

bool knows_errno_address(const Function &function) {
  const llvm::Module &module = *function.F.getParent();
  llvm::Triple triple(module.getTargetTriple());
  llvm::GlobalValue *known = module.getNamedValue("__errno_location");
  return triple.isOSLinux() && !triple.isAndroid() && (!known || llvm::isa<llvm::Function>(known));
}

Value errno_address(const Editor &editor) {
  llvm::CallInst *call = editor.builder.CreateCall(
      editor.function.F.getParent()->getOrInsertFunction("__errno_location", editor.builder.getPtrTy()));
  call->setDoesNotAccessMemory();
  call->setDoesNotThrow();
  call->addFnAttr(llvm::Attribute::WillReturn);
  return call;
}

bool may_be_errno(const Function &function, Value access) {
  llvm::Type *type = llvm::getLoadStoreType(access.raw);
  const llvm::Value *object = llvm::getUnderlyingObject(whole_object(access).Ptr);
  auto *global = llvm::dyn_cast<llvm::GlobalVariable>(object);
  // Nothing lies before errno in its object.
  llvm::APInt offset(function.layout().getIndexTypeSizeInBits(whole_object(access).Ptr->getType()), 0);
  whole_object(access).Ptr->stripAndAccumulateInBoundsConstantOffsets(function.layout(), offset);
  return function.size_of(type) <= 4 && offset.slt(4) && !llvm::isIdentifiedFunctionLocal(object) &&
         !(global && !global->isDeclaration()) && !is_int_member(access) &&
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

bool may_recurse(const Function &function, size_t budget) {
  llvm::SmallSetVector<const llvm::Function *, 16> reached;
  reached.insert(&function.F);
  for (size_t next = 0; next < reached.size() && !function.F.doesNotRecurse(); next++)
    for (const llvm::Instruction &instruction : llvm::instructions(*reached[next])) {
      if (budget-- == 0)
        return true;
      auto *call = llvm::dyn_cast<llvm::CallBase>(&instruction);
      if (!call || call->isInlineAsm())
        continue;
      auto *callee = llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCastsAndAliases());
      if (!callee || callee == &function.F)
        return true;
      if (!callee->isDeclaration() && !callee->doesNotRecurse())
        reached.insert(callee);
    }
  return false;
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

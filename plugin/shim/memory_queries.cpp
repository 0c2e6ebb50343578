#include "memory_queries.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/MemorySSA.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"

namespace semel {

MemoryQueries::MemoryQueries(const Function &function) : function(function) {}
MemoryQueries::~MemoryQueries() = default;

std::unique_ptr<MemoryQueries> new_memory_queries(const Function &function) {
  return std::make_unique<MemoryQueries>(function);
}

llvm::BatchAAResults &MemoryQueries::aliases() const {
  // The batch remembers every pair that it has compared, so in a huge function it starts afresh now and then.
  constexpr size_t QueriesPerBatch = 1 << 14;
  if (queries++ % QueriesPerBatch == 0)
    batch = std::make_unique<llvm::BatchAAResults>(function.aliases());
  return *batch;
}

/// Alias analysis believes a scope everywhere, but one that a loop declares holds only until it is declared again.
llvm::SmallVector<llvm::Instruction *, 2> MemoryQueries::scope_starts(Value access) const {
  llvm::SmallVector<llvm::Instruction *, 2> starts;
  llvm::AAMDNodes tags = access.inst()->getAAMetadata();
  if ((tags.Scope || tags.NoAlias) && !repeated) {
    repeated.emplace();
    for (auto component = llvm::scc_begin(&function.F); !component.isAtEnd(); ++component)
      if (component.hasCycle())
        for (llvm::BasicBlock *block : *component)
          for (llvm::Instruction &each : *block)
            if (auto *declaration = llvm::dyn_cast<llvm::NoAliasScopeDeclInst>(&each))
              (*repeated)[declaration->getScopeList()->getOperand(0)].push_back(declaration);
  }
  for (llvm::MDNode *scopes : {tags.Scope, tags.NoAlias})
    if (scopes && !repeated->empty())
      for (const llvm::Metadata *scope : scopes->operands())
        starts.append(repeated->lookup(scope));
  return starts;
}

/// Against a call, alias analysis looks at where an atomic operation writes, and forgets that it also orders.
bool MemoryQueries::has_atomics() const {
  if (!synchronises)
    synchronises = llvm::any_of(llvm::instructions(function.F), [](auto &each) { return each.isAtomic(); });
  return *synchronises;
}

MaybeValue MemoryQueries::clobber(Value access, bool search, MaybeBlock &join) const {
  llvm::MemorySSA &graph = function.AM.getResult<llvm::MemorySSAAnalysis>(function.F).getMSSA();
  llvm::MemoryUseOrDef *start = graph.getMemoryAccess(access.inst());
  if (!start)
    return nullptr;
  llvm::MemoryAccess *found;
  if (!search || (access.maybe<llvm::CallBase>() && has_atomics())) {
    found = start->getDefiningAccess();
  } else if (auto *store = access.maybe<llvm::StoreInst>()) {
    auto location = llvm::MemoryLocation::get(store).getWithoutAATags();
    found = graph.getWalker()->getClobberingMemoryAccess(start->getDefiningAccess(), location, aliases());
  } else {
    found = graph.getWalker()->getClobberingMemoryAccess(start, aliases());
  }
  auto *definition = llvm::dyn_cast<llvm::MemoryUseOrDef>(found);
  llvm::Instruction *writer = definition ? definition->getMemoryInst() : nullptr;
  llvm::DominatorTree &tree = graph.getDomTree();
  for (llvm::Instruction *start : scope_starts(access))
    if (tree.dominates(start, access.inst()) &&
        (writer ? tree.dominates(writer, start) : tree.dominates(found->getBlock(), start->getParent())))
      writer = start;
  if (!writer && !definition)
    join = found->getBlock();
  return writer;
}

bool MemoryQueries::may_clobber(Value writer, Value reader, Value through) const {
  if (writer.maybe<llvm::NoAliasScopeDeclInst>())
    return llvm::is_contained(scope_starts(reader), writer.inst());
  if (auto *call = reader.maybe<llvm::CallBase>())
    return writer.inst()->isAtomic() || llvm::isModOrRefSet(aliases().getModRefInfo(writer.inst(), call));
  auto location = llvm::MemoryLocation::get(reader.as<llvm::LoadInst>());
  location.Ptr = checked<llvm::Value>(llvm::getLoadStorePointerOperand(through.raw));
  return llvm::isModSet(aliases().getModRefInfo(writer.inst(), location));
}

bool MemoryQueries::reads_same_location(Value a, Value b) const {
  auto *first = a.maybe<llvm::LoadInst>(), *second = b.maybe<llvm::LoadInst>();
  return first && second && llvm::MemoryLocation::get(first) == llvm::MemoryLocation::get(second);
}

} // namespace semel

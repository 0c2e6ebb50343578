#include "memory_queries.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/MemorySSA.h"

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

rust::Vec<Block> MemoryQueries::blocks_on_cycles() const {
  rust::Vec<Block> blocks;
  for (auto component = llvm::scc_begin(&function.F); !component.isAtEnd(); ++component)
    if (component.hasCycle())
      llvm::copy(*component, std::back_inserter(blocks));
  return blocks;
}

MaybeValue MemoryQueries::clobber(Value access, bool search, MaybeBlock &start) const {
  llvm::MemorySSA &graph = function.AM.getResult<llvm::MemorySSAAnalysis>(function.F).getMSSA();
  llvm::MemoryUseOrDef *own = graph.getMemoryAccess(access.inst());
  if (!own)
    return nullptr;
  llvm::MemoryAccess *found = own->getDefiningAccess();
  if (auto *store = access.maybe<llvm::StoreInst>(); search && store)
    found = graph.getWalker()->getClobberingMemoryAccess(found, llvm::MemoryLocation::get(store).getWithoutAATags(),
                                                         aliases());
  else if (search)
    found = graph.getWalker()->getClobberingMemoryAccess(own, aliases());
  start = found->getBlock();
  auto *definition = llvm::dyn_cast<llvm::MemoryUseOrDef>(found);
  return definition ? definition->getMemoryInst() : nullptr;
}

bool MemoryQueries::may_touch_call(Value writer, Value call) const {
  return llvm::isModOrRefSet(aliases().getModRefInfo(writer.inst(), call.as<llvm::CallBase>()));
}

bool MemoryQueries::may_modify_load(Value writer, Value load, Value address) const {
  auto location = llvm::MemoryLocation::get(load.as<llvm::LoadInst>()).getWithNewPtr(address.raw);
  return llvm::isModSet(aliases().getModRefInfo(writer.inst(), location));
}

bool MemoryQueries::reads_same_location(Value a, Value b) const {
  auto *first = a.maybe<llvm::LoadInst>(), *second = b.maybe<llvm::LoadInst>();
  return first && second && llvm::MemoryLocation::get(first) == llvm::MemoryLocation::get(second);
}

} // namespace semel

#include "memory_queries.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/MemorySSA.h"

namespace semel {

MemoryQueries::MemoryQueries(const Function &function) : function(function) {}
MemoryQueries::~MemoryQueries() = default;

std::unique_ptr<MemoryQueries> new_memory_queries(const Function &function) {
  return std::make_unique<MemoryQueries>(function);
}

llvm::BatchAAResults &MemoryQueries::aliases() const {
  if (!batch)
    batch = std::make_unique<llvm::BatchAAResults>(function.aliases());
  return *batch;
}

MaybeValue MemoryQueries::clobber(Value access, MaybeBlock &join) const {
  llvm::MemorySSA &graph = function.AM.getResult<llvm::MemorySSAAnalysis>(function.F).getMSSA();
  llvm::MemoryUseOrDef *start = graph.getMemoryAccess(access.inst());
  if (!start)
    return nullptr;
  llvm::MemoryAccess *found;
  if (auto *store = access.maybe<llvm::StoreInst>()) {
    auto location = llvm::MemoryLocation::get(store).getWithoutAATags();
    found = graph.getWalker()->getClobberingMemoryAccess(start->getDefiningAccess(), location, aliases());
  } else {
    found = graph.getWalker()->getClobberingMemoryAccess(start, aliases());
  }
  if (auto *writer = llvm::dyn_cast<llvm::MemoryUseOrDef>(found))
    return writer->getMemoryInst();
  return join = found->getBlock(), nullptr;
}

bool MemoryQueries::may_clobber(Value writer, Value reader, Value through) const {
  if (auto *call = reader.maybe<llvm::CallBase>())
    return llvm::isModOrRefSet(aliases().getModRefInfo(writer.inst(), call));
  auto location = llvm::MemoryLocation::get(reader.as<llvm::LoadInst>());
  location.Ptr = checked<llvm::Value>(llvm::getLoadStorePointerOperand(through.raw));
  return llvm::isModSet(aliases().getModRefInfo(writer.inst(), location));
}

bool MemoryQueries::reads_same_location(Value a, Value b) const {
  auto *first = a.maybe<llvm::LoadInst>(), *second = b.maybe<llvm::LoadInst>();
  return first && second && llvm::MemoryLocation::get(first) == llvm::MemoryLocation::get(second);
}

} // namespace semel

// MemorySSA and alias analysis. src/llvm/memory.rs documents each query.
#pragma once
#include "function.h"

namespace llvm {
class BatchAAResults;
}

namespace semel {

class MemoryQueries {
  const Function &function;
  mutable std::unique_ptr<llvm::BatchAAResults> batch;
  mutable size_t queries = 0;
  llvm::BatchAAResults &aliases() const;

public:
  explicit MemoryQueries(const Function &function);
  ~MemoryQueries();

  rust::Vec<Block> blocks_on_cycles() const;
  MaybeValue clobber(Value access, bool search, MaybeBlock &start) const;
  bool may_touch_call(Value writer, Value call) const;
  bool may_modify_load(Value writer, Value load, Value address) const;
  bool reads_same_location(Value a, Value b) const;
};

std::unique_ptr<MemoryQueries> new_memory_queries(const Function &function);

} // namespace semel

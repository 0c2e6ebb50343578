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
  /// By alias scope, its declarations that lie on a cycle.
  using Declarations = llvm::DenseMap<const llvm::Metadata *, llvm::SmallVector<llvm::Instruction *, 1>>;
  mutable std::optional<Declarations> repeated;
  mutable std::optional<bool> synchronises;
  bool has_atomics() const;
  llvm::BatchAAResults &aliases() const;
  llvm::SmallVector<llvm::Instruction *, 2> scope_starts(Value access) const;

public:
  explicit MemoryQueries(const Function &function);
  ~MemoryQueries();

  MaybeValue clobber(Value access, bool search, MaybeBlock &join) const;
  bool may_clobber(Value writer, Value reader, Value through) const;
  bool reads_same_location(Value a, Value b) const;
};

std::unique_ptr<MemoryQueries> new_memory_queries(const Function &function);

} // namespace semel

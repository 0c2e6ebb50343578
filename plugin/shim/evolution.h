// ScalarEvolution and its expander. src/llvm/evolution.rs documents each query.
#pragma once
#include "editor.h"
#include "llvm/ADT/SetVector.h"

namespace llvm {
class SCEV;
class SCEVPredicate;
} // namespace llvm

namespace semel {

enum class ScevKind : uint8_t { Constant, Unknown, Cast, Add, Mul, UDiv, Recurrence, MinMax, Other };

struct Scev {
  const llvm::SCEV *raw;
  Scev(const llvm::SCEV *raw) : raw(raw) {}

  ScevKind kind() const;
  Type ty() const;
  rust::String text() const;
  size_t operand_count() const;
  Scev operand(size_t index) const;
  MaybeValue raw_value() const;
  MaybeBlock raw_header() const;
  uint32_t raw_flags() const;
};
using MaybeScev = Maybe<Scev>;

/// The no-wrap assumptions under which some expressions of one loop hold.
class Assumptions {
public:
  const Function &function;
  mutable llvm::SmallSetVector<const llvm::SCEVPredicate *, 4> predicates;
  explicit Assumptions(const Function &function) : function(function) {}

  MaybeScev raw_recurrence(Scev expression, Block header) const;
  MaybeScev raw_back_edges(Block header) const;
  bool is_empty() const { return predicates.empty(); }
  Value expand_violation(const Editor &editor) const;
};
inline std::unique_ptr<Assumptions> new_assumptions(const Function &f) { return std::make_unique<Assumptions>(f); }

MaybeScev scev_of(const Function &function, Value value);
MaybeScev scev_back_edges(const Function &function, Block header);
MaybeScev scev_exit_count(const Function &function, Block header, Block exiting);
MaybeScev scev_binary(const Function &function, Opcode opcode, Scev a, Scev b);
Scev scev_extreme(const Function &function, bool is_signed, bool greatest, Scev a, Scev b);
Scev scev_resize(const Function &function, Scev value, Type to, bool is_signed);
MaybeScev scev_as_number(const Function &function, Scev value);
Scev scev_substituted(const Function &function, Scev value, Value part, Scev with);
Scev scev_pointer_base(const Function &function, Scev pointer);
Scev scev_at_scope(const Function &function, Scev value, Block where);
bool scev_is_invariant(const Function &function, Scev value, Block header);
bool scev_is_known(const Function &function, uint32_t predicate, Scev a, Scev b);
bool scev_holds_on_entry(const Function &function, Block header, uint32_t predicate, Scev a, Scev b);
uint64_t scev_unsigned_max(const Function &function, Scev value);
uint64_t scev_max_trips(const Function &function, Block header);
bool scev_is_expandable(const Function &function, Scev value, Value before);
Value scev_expand(const Editor &editor, Scev value);

} // namespace semel

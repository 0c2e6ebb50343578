#include "evolution.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

namespace semel {

static const llvm::SCEV *computed(const llvm::SCEV *s) { return llvm::isa<llvm::SCEVCouldNotCompute>(s) ? nullptr : s; }

static llvm::SCEVExpander expander(const Function &function) {
#if LLVM_VERSION_MAJOR >= 22
  return llvm::SCEVExpander(function.evolution(), "semel");
#else
  return llvm::SCEVExpander(function.evolution(), function.layout(), "semel");
#endif
}

// The program may never divide where the expansion does, and even a divisor that cannot be zero may be poison there.
static void guard_divisions(llvm::SCEVExpander &code) {
  for (llvm::Instruction *each : code.getAllInsertedInstructions()) {
    if (!each->isIntDivRem() || llvm::isa<llvm::ConstantInt>(each->getOperand(1)))
      continue;
    llvm::IRBuilder<> builder(each);
    llvm::Value *divisor = builder.CreateFreeze(each->getOperand(1)), *one = llvm::ConstantInt::get(each->getType(), 1);
    each->setOperand(1, builder.CreateBinaryIntrinsic(llvm::Intrinsic::umax, divisor, one));
  }
}

// With no divisor that can be zero, so that the expander takes it.
static const llvm::SCEV *divisible(const Function &function, Scev value) {
  struct Rewriter : llvm::SCEVRewriteVisitor<Rewriter> {
    using SCEVRewriteVisitor::SCEVRewriteVisitor;
    const llvm::SCEV *visitUDivExpr(const llvm::SCEVUDivExpr *quotient) {
      const llvm::SCEV *divisor = visit(quotient->getRHS());
      return SE.getUDivExpr(visit(quotient->getLHS()), SE.getUMaxExpr(divisor, SE.getOne(divisor->getType())));
    }
  };
  return Rewriter(function.evolution()).visit(value.raw);
}

ScevKind Scev::kind() const {
  using namespace llvm;
  return isa<SCEVConstant>(raw)                               ? ScevKind::Constant
         : isa<SCEVUnknown>(raw)                              ? ScevKind::Unknown
         : isa<SCEVCastExpr>(raw)                             ? ScevKind::Cast
         : isa<SCEVAddExpr>(raw)                              ? ScevKind::Add
         : isa<SCEVMulExpr>(raw)                              ? ScevKind::Mul
         : isa<SCEVUDivExpr>(raw)                             ? ScevKind::UDiv
         : isa<SCEVAddRecExpr>(raw)                           ? ScevKind::Recurrence
         : isa<SCEVMinMaxExpr, SCEVSequentialMinMaxExpr>(raw) ? ScevKind::MinMax
                                                              : ScevKind::Other;
}

Type Scev::ty() const { return raw->getType(); }
rust::String Scev::text() const { return printed(*raw); }
size_t Scev::operand_count() const { return raw->operands().size(); }
Scev Scev::operand(size_t index) const { return raw->operands()[bounded(index, operand_count())]; }

MaybeValue Scev::raw_value() const {
  if (auto *constant = llvm::dyn_cast<llvm::SCEVConstant>(raw))
    return constant->getValue();
  auto *unknown = llvm::dyn_cast<llvm::SCEVUnknown>(raw);
  return unknown ? unknown->getValue() : nullptr;
}

MaybeBlock Scev::raw_header() const {
  auto *recurrence = llvm::dyn_cast<llvm::SCEVAddRecExpr>(raw);
  return recurrence ? recurrence->getLoop()->getHeader() : nullptr;
}

uint32_t Scev::raw_flags() const {
  auto *many = llvm::dyn_cast<llvm::SCEVNAryExpr>(raw);
  return many ? many->hasNoSignedWrap() | many->hasNoUnsignedWrap() << 1 : 0; // the bits of Rust's `Flags`
}

MaybeScev Assumptions::raw_recurrence(Scev expression, Block header) const {
#if LLVM_VERSION_MAJOR >= 20
  llvm::SmallVector<const llvm::SCEVPredicate *> needed;
#else
  llvm::SmallPtrSet<const llvm::SCEVPredicate *, 32> needed; // large enough to keep the order of insertion
#endif
  llvm::Loop *loop = &function.loop(header);
  auto *found = function.evolution().convertSCEVToAddRecWithPredicates(expression.raw, loop, needed);
  if (!found || found->getLoop() != loop || !found->isAffine())
    return nullptr;
  predicates.insert(needed.begin(), needed.end());
  return found;
}

MaybeScev Assumptions::raw_back_edges(Block header) const {
  llvm::SmallVector<const llvm::SCEVPredicate *, 4> needed;
  auto *count = computed(function.evolution().getPredicatedBackedgeTakenCount(&function.loop(header), needed));
  if (count)
    predicates.insert(needed.begin(), needed.end());
  return count;
}

Value Assumptions::expand_violation(const Editor &editor) const {
  llvm::Instruction *before = editor.raw_position().handle.inst();
  llvm::SCEVExpander code = expander(function);
  llvm::Value *violated = editor.builder.getFalse();
  for (const llvm::SCEVPredicate *predicate : predicates)
    violated = editor.builder.CreateOr(code.expandCodeForPredicate(predicate, before), violated);
  guard_divisions(code);
  return violated;
}

MaybeScev scev_of(const Function &function, Value value) {
  return function.evolution().isSCEVable(value->getType()) ? function.evolution().getSCEV(value.raw) : nullptr;
}

MaybeScev scev_back_edges(const Function &function, Block header) {
  return computed(function.evolution().getBackedgeTakenCount(&function.loop(header)));
}

MaybeScev scev_exit_count(const Function &function, Block header, Block exiting) {
  return computed(function.evolution().getExitCount(&function.loop(header), exiting.raw));
}

MaybeScev scev_binary(const Function &function, Opcode opcode, Scev a, Scev b) {
  auto &evolution = function.evolution();
  bool a_points = a.ty()->isPointerTy(), b_points = b.ty()->isPointerTy();
  if (evolution.getEffectiveSCEVType(a.ty().raw) != evolution.getEffectiveSCEVType(b.ty().raw))
    return nullptr;
  if (opcode == Opcode::Sub)
    return computed(evolution.getMinusSCEV(a.raw, b.raw));
  if (opcode == Opcode::Add && !(a_points && b_points))
    return evolution.getAddExpr(a.raw, b.raw);
  if (a_points || b_points)
    return nullptr;
  if (opcode == Opcode::UDiv)
    return evolution.getUDivExpr(a.raw, b.raw);
  return opcode == Opcode::Mul ? evolution.getMulExpr(a.raw, b.raw) : nullptr;
}

Scev scev_extreme(const Function &function, bool is_signed, bool greatest, Scev a, Scev b) {
  if (a.ty().raw != b.ty().raw)
    fatal("semel: ill-typed minimum or maximum");
  llvm::SmallVector<const llvm::SCEV *> both{a.raw, b.raw};
  auto kind =
      is_signed ? (greatest ? llvm::scSMaxExpr : llvm::scSMinExpr) : (greatest ? llvm::scUMaxExpr : llvm::scUMinExpr);
  return function.evolution().getMinMaxExpr(kind, both);
}

Scev scev_resize(const Function &function, Scev value, Type to, bool is_signed) {
  checked<llvm::IntegerType>(value.ty().raw), checked<llvm::IntegerType>(to.raw);
  return is_signed ? function.evolution().getTruncateOrSignExtend(value.raw, to.raw)
                   : function.evolution().getTruncateOrZeroExtend(value.raw, to.raw);
}

MaybeScev scev_as_number(const Function &function, Scev value) {
  return value.ty()->isPointerTy() ? computed(function.evolution().getLosslessPtrToIntExpr(value.raw)) : value.raw;
}

Scev scev_substituted(const Function &function, Scev value, Value part, Scev with) {
  if (part->getType() != with.ty().raw)
    fatal("semel: ill-typed substitution");
  llvm::ValueToSCEVMapTy parts{{part.raw, with.raw}};
  return llvm::SCEVParameterRewriter::rewrite(value.raw, function.evolution(), parts);
}

Scev scev_pointer_base(const Function &function, Scev pointer) {
  return function.evolution().getPointerBase(pointer.raw);
}

Scev scev_at_scope(const Function &function, Scev value, Block where) {
  return function.evolution().getSCEVAtScope(value.raw, function.loop_info().getLoopFor(where.raw));
}

bool scev_is_invariant(const Function &function, Scev value, Block header) {
  return function.evolution().isLoopInvariant(value.raw, &function.loop(header));
}

bool scev_is_known(const Function &function, uint32_t predicate, Scev a, Scev b) {
  return a.ty().raw == b.ty().raw &&
         function.evolution().isKnownPredicate(llvm::CmpInst::Predicate(predicate), a.raw, b.raw);
}

bool scev_holds_on_entry(const Function &function, Block header, uint32_t predicate, Scev a, Scev b) {
  auto &evolution = function.evolution();
  llvm::Loop *loop = &function.loop(header);
  return a.ty().raw == b.ty().raw && evolution.isAvailableAtLoopEntry(a.raw, loop) &&
         evolution.isAvailableAtLoopEntry(b.raw, loop) &&
         evolution.isLoopEntryGuardedByCond(loop, llvm::CmpInst::Predicate(predicate), a.raw, b.raw);
}

uint64_t scev_unsigned_max(const Function &function, Scev value) {
  return function.evolution().getUnsignedRangeMax(value.raw).getLimitedValue();
}

uint64_t scev_max_trips(const Function &function, Block header) {
  return function.evolution().getSmallConstantMaxTripCount(&function.loop(header));
}

bool scev_is_expandable(const Function &function, Scev value, Value before) {
  // A recurrence of a loop that has ended dominates what follows, but has no one value there.
  auto is_foreign = [&](const llvm::SCEV *part) {
    auto *recurrence = llvm::dyn_cast<llvm::SCEVAddRecExpr>(part);
    return recurrence && !recurrence->getLoop()->contains(before.inst());
  };
  return !llvm::SCEVExprContains(value.raw, is_foreign) &&
         expander(function).isSafeToExpandAt(divisible(function, value), before.inst());
}

Value scev_expand(const Editor &editor, Scev value) {
  llvm::SCEVExpander code = expander(editor.function);
  llvm::Value *result =
      code.expandCodeFor(divisible(editor.function, value), nullptr, editor.raw_position().handle.inst());
  guard_divisions(code);
  return result;
}

} // namespace semel

#include "target.h"
#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/VectorUtils.h"

namespace semel {

using TTI = llvm::TargetTransformInfo;
constexpr auto Throughput = TTI::TCK_RecipThroughput;

static llvm::Type *widened(llvm::Type *type, uint32_t lanes) {
  return lanes > 1 && llvm::VectorType::isValidElementType(type) ? llvm::FixedVectorType::get(type, lanes) : type;
}

static int64_t number(llvm::InstructionCost cost) {
#if LLVM_VERSION_MAJOR >= 21
  return cost.isValid() ? cost.getValue() : -1;
#else
  return cost.getValue().value_or(-1);
#endif
}

uint32_t register_class(const Function &function, Type type, uint32_t lanes) {
  llvm::Type *wide = widened(type.raw, lanes);
  // Scalar floats share the vector registers on the supported targets, though x86 does not say so.
  return function.target().getRegisterClassForType(wide->isVectorTy() || wide->isFloatingPointTy(), wide);
}

uint32_t register_count(const Function &function, uint32_t register_class) {
  return function.target().getNumberOfRegisters(register_class);
}

bool has_inexact_vectors(const Function &function) { return function.target().isFPVectorizationPotentiallyUnsafe(); }

uint32_t vector_bits(const Function &function) {
  return function.target().getRegisterBitWidth(TTI::RGK_FixedWidthVector).getFixedValue();
}

bool has_fused_multiply_add(const Function &function, Type type) {
  llvm::IntrinsicCostAttributes fused(llvm::Intrinsic::fma, type.raw, {type.raw, type.raw, type.raw});
  auto &target = function.target();
  return target.getIntrinsicInstrCost(fused, Throughput) <=
         target.getArithmeticInstrCost(llvm::Instruction::FMul, type.raw) +
             target.getArithmeticInstrCost(llvm::Instruction::FAdd, type.raw);
}

bool has_vector_form(const Function &function, Value call, uint32_t lanes) {
  llvm::Function *callee = call.as<llvm::CallBase>()->getCalledFunction();
  return callee && (call.as<llvm::CallBase>()->hasFnAttr("vector-function-abi-variant") ||
                    function.library().isFunctionVectorizable(callee->getName(), llvm::ElementCount::getFixed(lanes)));
}

static int64_t operation_cost(const Function &function, unsigned opcode, Type type, llvm::Value *right,
                              uint32_t lanes) {
  TTI::OperandValueInfo any{}, second = right ? TTI::getOperandInfo(right) : any;
  return number(function.target().getArithmeticInstrCost(opcode, widened(type.raw, lanes), Throughput, any, second));
}

static int64_t cast_cost(const Function &function, unsigned opcode, Type from, Type to, uint32_t lanes) {
  return number(function.target().getCastInstrCost(opcode, widened(to.raw, lanes), widened(from.raw, lanes),
                                                   TTI::CastContextHint::None, Throughput));
}

int64_t operation_cost(const Function &function, Opcode opcode, Type type, MaybeValue right, uint32_t lanes) {
  return operation_cost(function, to_llvm(opcode), type, right.handle.raw, lanes);
}

int64_t cast_cost(const Function &function, Opcode opcode, Type from, Type to, uint32_t lanes) {
  return cast_cost(function, to_llvm(opcode), from, to, lanes);
}

int64_t instruction_cost(const Function &function, Value value, uint32_t lanes) {
  llvm::Instruction *instruction = value.inst();
  auto &target = function.target();
  if (lanes == 1)
    return number(target.getInstructionCost(instruction, Throughput));
  if (instruction->isBinaryOp())
    return operation_cost(function, instruction->getOpcode(), value->getType(), instruction->getOperand(1), lanes);
  if (instruction->isCast())
    return cast_cost(function, instruction->getOpcode(), instruction->getOperand(0)->getType(), value->getType(),
                     lanes);
  llvm::Type *result = widened(instruction->getType(), lanes);
  if (auto *compare = llvm::dyn_cast<llvm::CmpInst>(instruction))
    return number(target.getCmpSelInstrCost(compare->getOpcode(), widened(compare->getOperand(0)->getType(), lanes),
                                            result, compare->getPredicate(), Throughput));
  if (llvm::isa<llvm::SelectInst>(instruction))
    return number(target.getCmpSelInstrCost(llvm::Instruction::Select, result,
                                            widened(instruction->getOperand(0)->getType(), lanes),
                                            llvm::CmpInst::BAD_ICMP_PREDICATE, Throughput));
  auto *call = llvm::dyn_cast<llvm::IntrinsicInst>(instruction);
  if (!call || !llvm::isTriviallyVectorizable(call->getIntrinsicID()) || call->getType()->isStructTy())
    return -1;
  llvm::SmallVector<llvm::Type *> parameters;
  for (llvm::Value *argument : call->args())
    parameters.push_back(argument->getType() == call->getType() ? result : argument->getType());
  if (parameters.empty() || parameters[0] != result)
    return -1;
  return number(target.getIntrinsicInstrCost({call->getIntrinsicID(), result, parameters}, Throughput));
}

/// The target is asked about the alignment of one element, in the default address space.
static llvm::Align element_alignment(const Function &function, Type vector) {
  return function.layout().getABITypeAlign(checked<llvm::FixedVectorType>(vector.raw)->getElementType());
}

#if LLVM_VERSION_MAJOR >= 21
#define SEMEL_ADDRESS_SPACE , 0
#else
#define SEMEL_ADDRESS_SPACE
#endif

bool has_masked_load(const Function &function, Type vector) {
  return function.target().isLegalMaskedLoad(vector.raw, element_alignment(function, vector) SEMEL_ADDRESS_SPACE);
}

bool has_masked_store(const Function &function, Type vector) {
  return function.target().isLegalMaskedStore(vector.raw, element_alignment(function, vector) SEMEL_ADDRESS_SPACE);
}

bool has_gather(const Function &function, Type vector) {
  llvm::Align alignment = element_alignment(function, vector);
  return function.target().isLegalMaskedGather(vector.raw, alignment) &&
         !function.target().forceScalarizeMaskedGather(checked<llvm::VectorType>(vector.raw), alignment);
}

bool is_lanewise_intrinsic(Value value) {
  auto *call = value.maybe<llvm::IntrinsicInst>();
  return call && llvm::isTriviallyVectorizable(call->getIntrinsicID());
}

bool stays_scalar(Value value, size_t operand) {
  auto *call = value.as<llvm::IntrinsicInst>();
#if LLVM_VERSION_MAJOR >= 20
  return llvm::isVectorIntrinsicWithScalarOpAtArg(call->getIntrinsicID(), bounded(operand, call->arg_size()), nullptr);
#else
  return llvm::isVectorIntrinsicWithScalarOpAtArg(call->getIntrinsicID(), bounded(operand, call->arg_size()));
#endif
}

int64_t splice_cost(const Function &function, Type type, uint32_t lanes) {
  auto *vector = llvm::dyn_cast<llvm::FixedVectorType>(widened(type.raw, lanes));
  if (!vector || lanes == 1)
    return -1;
  auto mask = llvm::createSequentialMask(lanes - 1, lanes, 0);
#if LLVM_VERSION_MAJOR >= 21
  return number(function.target().getShuffleCost(TTI::SK_Splice, vector, vector, mask, Throughput, lanes - 1));
#else
  return number(function.target().getShuffleCost(TTI::SK_Splice, vector, mask, Throughput, lanes - 1));
#endif
}

double edge_frequency(const Function &function, Block from, Block to) {
  auto share = function.AM.getResult<llvm::BranchProbabilityAnalysis>(function.F).getEdgeProbability(from.raw, to.raw);
  return function.frequency(from) * share.getNumerator() / share.getDenominator();
}

int64_t latency(const Function &function, Value instruction) {
  return number(function.target().getInstructionCost(instruction.inst(), TTI::TCK_Latency));
}

} // namespace semel

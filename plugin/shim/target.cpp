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

int64_t operation_cost(const Function &function, Opcode opcode, Type type, MaybeValue right, uint32_t lanes) {
  TTI::OperandValueInfo any{}, second = right.handle.raw ? TTI::getOperandInfo(right.handle.raw) : any;
  return number(
      function.target().getArithmeticInstrCost(to_llvm(opcode), widened(type.raw, lanes), Throughput, any, second));
}

int64_t cast_cost(const Function &function, Opcode opcode, Type from, Type to, uint32_t lanes) {
  return number(function.target().getCastInstrCost(to_llvm(opcode), widened(to.raw, lanes), widened(from.raw, lanes),
                                                   TTI::CastContextHint::None, Throughput));
}

int64_t instruction_cost(const Function &function, Value value, uint32_t lanes) {
  llvm::Instruction *instruction = value.inst();
  auto &target = function.target();
  if (lanes == 1)
    return number(target.getInstructionCost(instruction, Throughput));
  if (instruction->isBinaryOp())
    return operation_cost(function, value.opcode(), value.ty(), instruction->getOperand(1), lanes);
  if (instruction->isCast())
    return cast_cost(function, value.opcode(), value.operand(0).ty(), value.ty(), lanes);
  llvm::Type *result = widened(instruction->getType(), lanes);
  if (auto *compare = llvm::dyn_cast<llvm::CmpInst>(instruction))
    return number(target.getCmpSelInstrCost(compare->getOpcode(), widened(compare->getOperand(0)->getType(), lanes),
                                            result, compare->getPredicate(), Throughput));
  if (llvm::isa<llvm::SelectInst>(instruction))
    return number(target.getCmpSelInstrCost(llvm::Instruction::Select, result,
                                            widened(value.operand(0).ty().raw, lanes),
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

#include "simplify.h"
#include "llvm/Analysis/InstructionSimplify.h"
#include "llvm/Transforms/Utils/Local.h"

namespace semel {

MaybeValue simplified(const Function &function, Value instruction, rust::Slice<const Value> operands) {
  if (operands.size() != instruction.inst()->getNumOperands())
    fatal("semel: wrong number of operands");
  llvm::SimplifyQuery query(function.layout(), &function.library(), &function.dominators(), &function.assumptions(),
                            instruction.inst(), /*UseInstrInfo=*/true, /*CanUseUndef=*/false);
  return llvm::simplifyInstructionWithOperands(instruction.inst(), unwrapped(operands), query);
}

void weaken_to(const Editor &, Value kept, Value other) {
  kept.inst()->andIRFlags(other.raw);
  llvm::combineMetadataForCSE(kept.inst(), other.inst(), /*DoesKMove=*/true);
  if (auto *load = kept.maybe<llvm::LoadInst>())
    load->setAlignment(std::min(load->getAlign(), other.as<llvm::LoadInst>()->getAlign()));
}

} // namespace semel

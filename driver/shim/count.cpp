// Cuts each block into stretches that run as a whole, and gives each a counter and a description:
// the function's name, a tab, and the operations (`load fadd store br`). The descriptions go to standard output, and
// with their counters into the section that src/compare/counts.c writes out when the program ends.
#include "count.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;

namespace {

struct Stretch {
  BasicBlock::iterator start;
  std::string description;
};

/// Empty for what only tells the optimiser something.
StringRef kind_of(const Instruction &instruction) {
  auto *intrinsic = dyn_cast<IntrinsicInst>(&instruction);
  if (!intrinsic)
    return isa<PHINode, FreezeInst>(instruction) ? "" : instruction.getOpcodeName();
  if (intrinsic->isAssumeLikeIntrinsic())
    return "";
  return Intrinsic::getBaseName(intrinsic->getIntrinsicID()).drop_front(strlen("llvm."));
}

void cut(BasicBlock &block, std::vector<Stretch> &stretches) {
  bool ended = true;
  for (auto at = block.getFirstInsertionPt(); at != block.end(); ++at) {
    if (ended) {
      stretches.push_back({at, ""});
      raw_string_ostream out(stretches.back().description);
      printEscapedString(block.getParent()->getName(), out);
      out << '\t';
    }
    if (StringRef kind = kind_of(*at); !kind.empty())
      stretches.back().description += kind.str() + ' ';
    auto *call = dyn_cast<CallInst>(at);
    ended = call && !call->isMustTailCall() && !at->isDebugOrPseudoInst() && (!call->willReturn() || call->mayThrow());
  }
}

struct CountOperations : PassInfoMixin<CountOperations> {
  static bool isRequired() { return true; }

  PreservedAnalyses run(Module &module, ModuleAnalysisManager &) {
    std::vector<Stretch> stretches;
    for (Function &function : module)
      if (!function.isDeclarationForLinker() && !function.hasFnAttribute(Attribute::Naked))
        for (BasicBlock &block : function)
          cut(block, stretches);
    if (stretches.empty())
      return PreservedAnalyses::all();

    IRBuilder<> builder(module.getContext());
    auto *record = StructType::get(builder.getInt64Ty(), builder.getPtrTy());
    std::vector<Constant *> records;
    for (const Stretch &stretch : stretches) {
      outs() << "1\t" << stretch.description << '\n';
      Constant *description = builder.CreateGlobalString(stretch.description, "", 0, &module);
      records.push_back(ConstantStruct::get(record, builder.getInt64(0), description));
    }
    auto *type = ArrayType::get(record, records.size());
    auto *table = new GlobalVariable(module, type, false, GlobalValue::PrivateLinkage,
                                     ConstantArray::get(type, records), "semel.counts");
    table->setSection("semel_counts");
    table->setAlignment(Align(16));
    appendToUsed(module, table);

    for (auto [index, stretch] : enumerate(stretches)) {
      builder.SetInsertPoint(stretch.start->getParent(), stretch.start);
      builder.CreateAtomicRMW(AtomicRMWInst::Add, builder.CreateConstInBoundsGEP1_64(record, table, index),
                              builder.getInt64(1), Align(8), AtomicOrdering::Monotonic);
    }
    return PreservedAnalyses::none();
  }
};

} // namespace

void register_operation_counter(PassBuilder &builder) {
  builder.registerPipelineParsingCallback([](StringRef name, ModulePassManager &passes, auto) {
    return name == "count-operations" && (passes.addPass(CountOperations()), true);
  });
}

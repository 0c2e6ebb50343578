#include "registration.h"
#include "semel-plugin/src/llvm/registration.rs.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/CommandLine.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace semel {
namespace {

constexpr size_t MaxPasses = 8;
llvm::cl::list<std::string> *option;

/// LLVM's instrumentation knows a pass by its class, so each row of the table gets one.
template <size_t Row> struct Pass : llvm::PassInfoMixin<Pass<Row>> {
  std::string parameters;
  explicit Pass(std::string parameters) : parameters(std::move(parameters)) {}

  static llvm::StringRef name() {
    static const std::string name(pass_name(Row));
    return name;
  }
  void printPipeline(llvm::raw_ostream &out, llvm::function_ref<llvm::StringRef(llvm::StringRef)>) {
    out << name();
    if (!parameters.empty())
      out << '<' << parameters << '>';
  }
  llvm::PreservedAnalyses run(llvm::Function &F, llvm::FunctionAnalysisManager &AM) {
    Function function(F, AM, name().data());
    if (!F.hasOptNone())
      run_pass(Row, parameters, function);
    return function.preserved();
  }
};

/// Reports bad settings as an ordinary diagnostic; clang would present a fatal error as a crash of its own.
struct Refusal : llvm::PassInfoMixin<Refusal> {
  std::string message;
  static bool isRequired() { return true; }
  llvm::PreservedAnalyses run(llvm::Module &module, llvm::ModuleAnalysisManager &) {
    module.getContext().emitError(message);
    return llvm::PreservedAnalyses::all();
  }
};

template <size_t Row = 0> void add(llvm::FunctionPassManager &passes, const Request &request) {
  if (request.row == Row)
    passes.addPass(Pass<Row>(std::string(request.parameters)));
  else if constexpr (Row + 1 < MaxPasses)
    add<Row + 1>(passes, request);
  else
    fatal("semel: the table of passes has outgrown MaxPasses");
}

void add_defaults(llvm::FunctionPassManager &passes, Position position, llvm::OptimizationLevel level) {
  for (const Request &request : passes_at(position, level.getSpeedupLevel()))
    add(passes, request);
}

void add_defaults(llvm::ModulePassManager &passes, Position position, llvm::OptimizationLevel level) {
  if (std::string error(settings_error()); !error.empty())
    passes.addPass(Refusal{{}, error});
  llvm::FunctionPassManager inner;
  add_defaults(inner, position, level);
  if (!inner.isEmpty())
    passes.addPass(llvm::createModuleToFunctionPassAdaptor(std::move(inner)));
}

void register_passes(llvm::PassBuilder &builder) {
  // A build may name the plugin twice, or load it into semel-opt; the default passes must still run once.
  if (llvm::FunctionPassManager probe; !llvm::errorToBool(builder.parsePassPipeline(probe, text(pass_name(0)))))
    return;

  if (auto *instrumentation = builder.getPassInstrumentationCallbacks())
    for (size_t row = 0; row < pass_count(); row++)
      instrumentation->addClassToPassName(text(pass_name(row)), text(pass_name(row)));

  builder.registerPipelineParsingCallback([](llvm::StringRef element, llvm::FunctionPassManager &passes, auto inner) {
    rust::Vec<Request> found = parse_element(std::string(owned(element)));
    if (found.empty() || !inner.empty())
      return false;
    return add(passes, found[0]), true;
  });

  using Level = llvm::OptimizationLevel;
  builder.registerCGSCCOptimizerLateEPCallback([](llvm::CGSCCPassManager &passes, Level level) {
    llvm::FunctionPassManager inner;
    add_defaults(inner, Position::AfterInlining, level);
    if (!inner.isEmpty())
      passes.addPass(llvm::createCGSCCToFunctionPassAdaptor(std::move(inner)));
  });
  builder.registerScalarOptimizerLateEPCallback(
      [](llvm::FunctionPassManager &passes, Level level) { add_defaults(passes, Position::ScalarLate, level); });

  // The compile step of ThinLTO has no vectoriser, and its linker may not have the plugin: do the work at its end.
  auto vectorises = std::make_shared<bool>(false);
  builder.registerVectorizerStartEPCallback([vectorises](llvm::FunctionPassManager &passes, Level level) {
    *vectorises = true;
    add_defaults(passes, Position::BeforeVectoriser, level);
  });
  builder.registerOptimizerLastEPCallback([vectorises](llvm::ModulePassManager &passes, Level level, auto...) {
    add_defaults(passes, std::exchange(*vectorises, false) ? Position::Last : Position::BeforeVectoriser, level);
  });
  builder.registerFullLinkTimeOptimizationLastEPCallback(
      [](llvm::ModulePassManager &passes, Level level) { add_defaults(passes, Position::Last, level); });

#if LLVM_VERSION_MAJOR < 22
  // The link step of full LTO has no VectorizerStart. Its second peephole point lies between inlining and vectorising.
  auto peepholes_to_go = std::make_shared<int>(0);
  builder.registerFullLinkTimeOptimizationEarlyEPCallback(
      [peepholes_to_go](llvm::ModulePassManager &, Level) { *peepholes_to_go = 2; });
  builder.registerPeepholeEPCallback([peepholes_to_go](llvm::FunctionPassManager &passes, Level level) {
    if (*peepholes_to_go > 0 && --*peepholes_to_go == 0)
      add_defaults(passes, Position::BeforeVectoriser, level);
  });
#endif
}

} // namespace

void create_option() {
  // Another copy of the plugin in this process may have made the option already.
  auto &options = llvm::cl::getRegisteredOptions();
  if (auto found = options.find("semel"); found != options.end())
    option = static_cast<llvm::cl::list<std::string> *>(found->second);
  else
    option = new llvm::cl::list<std::string>("semel", llvm::cl::value_desc("settings"),
                                             llvm::cl::desc("Semel's passes, as in esr<no-rows>,no-gvn,expand"));
}

size_t registration_callback() { return reinterpret_cast<size_t>(&register_passes); }
uint32_t plugin_api_version() { return LLVM_PLUGIN_API_VERSION; }
rust::String option_value() { return owned(option ? llvm::join(option->begin(), option->end(), ",") : ""); }

} // namespace semel

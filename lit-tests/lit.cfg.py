"""Run through `make lit`. LLVM's tools and those in tools/ are on the path under their plain names.

%opt                      opt with the passes; semel-opt when lit is given --param opt=semel-opt
%clang %clangxx %flang    the compilers with the plugin; clang, clang++ and %plain-flang are without it
%plugin                   the plugin's path
%llvm-major               22 or 19
%python                   the Python that runs lit
%raw-ir                   clang, writing to standard output the IR that -O2 starts from

With --param wrapper=COMMAND, that command runs %opt and the compilers with the plugin.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import lit.formats

config = config  # noqa: F821
lit_config = lit_config  # noqa: F821

llvm_bin, release = lit_config.params["llvm_bin"], lit_config.params["release"]
major = subprocess.check_output([f"{llvm_bin}/llvm-config", "--version"], text=True).split(".")[0]
plugin = f"{release}/libsemel.so"
linked_in = lit_config.params.get("opt") == "semel-opt"
wrapper = lit_config.params.get("wrapper", "")
opt = f"{wrapper} {release}/semel-opt" if linked_in else f"{wrapper} opt -load-pass-plugin={plugin}"
flang = "flang" if os.path.exists(f"{llvm_bin}/flang") else "flang-new"

config.name = "Semel"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".ll", ".c", ".cpp", ".f90", ".F90", ".test"]
config.excludes = ["Inputs", "tools"]
config.test_source_root = os.path.dirname(__file__)
if linked_in:
    # A test that reaches %opt neither by itself nor through a tool would only repeat the first run.
    texts = {path: path.read_text(errors="replace") for path in Path(__file__).parent.rglob("*") if path.is_file()}
    ways = ["%opt", *(path.name for path, text in texts.items() if re.search(r"\bSEMEL_OPT\b", text)), "$SEMEL_OPT"]
    wanted = {path.name for path, text in texts.items() if any(way in text for way in ways)}
    config.excludes += ["driver", "hosts", *({path.name for path in texts} - wanted)]
config.test_exec_root = f"{release}/lit-{major}"
config.available_features.add(f"llvm-{major}")
with open("/proc/cpuinfo") as cpu:
    config.available_features.update({"avx2"} & set(cpu.read().split()))
if Path("/proc/sys/abi/vsyscall32").exists():
    config.available_features.add("runs-i386")

tools = f"{config.test_source_root}/tools"
config.environment["PATH"] = os.pathsep.join([tools, llvm_bin, release, os.environ["PATH"]])
config.environment.update(SEMEL_PLUGIN=plugin, SEMEL_OPT=opt, SEMEL_FLANG=flang, SEMEL_WRAPPER=wrapper)
config.substitutions += [
    ("%opt", opt),
    ("%clangxx", f"{wrapper} clang++ -fpass-plugin={plugin}"),
    ("%clang", f"{wrapper} clang -fpass-plugin={plugin}"),
    ("%plain-flang", f"{flang} -module-dir %t.modules"),
    ("%flang", f"{wrapper} {flang} -module-dir %t.modules -fpass-plugin={plugin}"),
    ("%plugin", plugin),
    ("%llvm-major", major),
    ("%python", sys.executable),
    ("%raw-ir", "clang -O2 -Xclang -disable-llvm-passes -fno-discard-value-names -S -emit-llvm -o -"),
]

// A pragma about vectorising, or no-lanes, leaves the loop to LLVM.
// DEFINE: %{remarks} = %clang -O2 -march=x86-64-v3 %s -Rpass=semel-esr -Wno-pass-failed -S -o /dev/null
// DEFINE: %{none} = 2>&1 | FileCheck %s --check-prefix=NONE --allow-empty
// RUN: %{remarks} 2>&1 | FileCheck %s
// RUN: env SEMEL_OPTIONS='esr<force;no-lanes>' %{remarks} %{none}
// RUN: env SEMEL_OPTIONS='esr<force>' %{remarks} -DHINT='clang loop vectorize(disable)' %{none}
// RUN: env SEMEL_OPTIONS='esr<force>' %{remarks} -DHINT='clang loop vectorize_width(2)' %{none}
// RUN: env SEMEL_OPTIONS='esr<force>' %{remarks} -DHINT='omp simd' -fopenmp-simd %{none}
// RUN: env SEMEL_OPTIONS='esr<force>' %{remarks} -mno-implicit-float %{none}
// CHECK: vectorised the loop
// NONE-NOT: vectorised the loop
#include "../Inputs/stencil.h"
#define QUOTED(text) _Pragma(#text)
#define PRAGMA(text) QUOTED(text)

STENCIL(roots) {
#ifdef HINT
  PRAGMA(HINT)
#endif
  for (int i = 0; i < n; i++) x[i] = sqrt(a[i]) / b[i];
}

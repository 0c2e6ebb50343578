// A mistake in a pass's name, its parameters or the settings is an error that lists what is valid.
// RUN: %raw-ir %s > %t.ll
// RUN: not %opt -passes='semel-esr<fast>' -disable-output %t.ll 2>&1 | FileCheck %s --check-prefix=PARAMETER
// RUN: not %opt -passes=semel-ers -disable-output %t.ll 2>&1 | FileCheck %s --check-prefix=PASS
// RUN: not env SEMEL_OPTIONS=ers %clang -O2 -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=SETTING
// RUN: not env SEMEL_OPTIONS='esr<fast>' %clang -O0 -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=PARAMETER
// RUN: not %clang -Xclang -load -Xclang %plugin -mllvm -semel=ers -O2 -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SETTING

// PARAMETER: semel-esr: unknown parameter 'fast'; valid parameters: force, no-reassoc, no-rows, registers=N, stack=N
// PASS: unknown pass 'semel-ers'; Semel's passes are semel-esr, semel-reassoc,
// SETTING: unknown setting 'ers'; valid settings: esr, reassoc,
// SETTING-NOT: PLEASE submit
int answer(void) { return 42; }

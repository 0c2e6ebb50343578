// Only the listed targets get buffers. BPF has 512 bytes of stack, a GPU has a stack for each of thousands of threads,
// and a kernel has a few pages.
// RUN: %clang -O2 -target bpf -c %s -o %t.o
// RUN: for flags in "-target bpf" "-target nvptx64" "-target amdgcn-amd-amdhsa -nogpulib" "-target x86_64-none-elf" -mno-red-zone; do \
// RUN:   env SEMEL_OPTIONS="esr<force>" %clang -O2 $flags -S -emit-llvm -o - %s; done | FileCheck %s --implicit-check-not=alloca
// RUN: env SEMEL_OPTIONS="esr<force>" %clang -O2 -target aarch64-linux-gnu -S -emit-llvm -o - %s | FileCheck %s --check-prefix=LISTED
// CHECK-COUNT-5: define
// LISTED: alloca
void faces(long h, long w, const unsigned *restrict a, unsigned *restrict o, unsigned k) {
  for (long j = 1; j < h; j++)
    for (long i = 0; i < w; i++) o[j * w + i] = k / a[j * w + i] + k / a[(j - 1) * w + i];
}

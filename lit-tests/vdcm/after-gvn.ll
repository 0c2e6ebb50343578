; semel-vdcm numbers the function again unless semel-gvn has just done so.
; RUN: %opt -passes=semel-gvn,semel-vdcm -debug-pass-manager -disable-output %s 2>&1 | FileCheck %s --check-prefix=ONCE
; RUN: %opt -passes=semel-gvn,semel-vdcm -S %s | FileCheck %s
; RUN: %opt -passes='semel-gvn<numbering=hash>,semel-vdcm' -debug-pass-manager -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=TWICE
; RUN: %opt -passes=semel-gvn,simplifycfg,semel-vdcm -debug-pass-manager -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=TWICE

; ONCE: Running pass: semel-vdcm
; ONCE-NOT: Running analysis: MemorySSAAnalysis
; TWICE: Running pass: semel-vdcm
; TWICE: Running analysis: MemorySSAAnalysis

declare void @use(...) nounwind willreturn memory(inaccessiblemem: readwrite)

; CHECK: join:
; CHECK-NOT: mul
; CHECK: ret void
define void @f(i1 %c, ptr %p, ptr %q, i32 %x, i32 %y) {
  %before = load i32, ptr %p
  store i32 0, ptr %q
  %after = load i32, ptr %p
  br i1 %c, label %left, label %right
left:
  %a = add i32 %x, %y
  %first = mul i32 %a, %x
  call void (...) @use(i32 %first)
  br label %empty
empty:
  br label %join
right:
  %b = add i32 %y, %x
  call void (...) @use(i32 %b, i32 %b)
  br label %join
join:
  %sum = add i32 %x, %y
  %again = mul i32 %sum, %x
  call void (...) @use(i32 %again, i32 %before, i32 %after)
  ret void
}

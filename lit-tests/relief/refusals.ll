; What is not computed again, however short of registers the function is.
; RUN: %opt -passes='semel-relief<registers=1>' -pass-remarks-missed=semel -S %s 2> %t.why | FileCheck %s
; RUN: FileCheck %s --check-prefix=WHY < %t.why
; WHY: nothing else is cheap enough to compute again
target triple = "x86_64-unknown-linux-gnu"

declare void @call()
declare void @use(...)
declare i32 @setjmp(ptr) returns_twice

; Memory may change, a freeze may choose anew, and the rest are dearer than a reload. Only the sum moves.
; CHECK-LABEL: @kinds(
; CHECK:       last:
; CHECK-NEXT:    add i64 %a, 1
; CHECK-NEXT:    @use(
define void @kinds(i64 %a, ptr %p) {
  %load = load i64, ptr %p
  %frozen = freeze i64 %a
  %quotient = udiv i64 7, %a
  %product = mul i64 %a, %a
  %sum = add i64 %a, 1
  br label %crowded
crowded:
  call void @call()
  br label %last
last:
  call void (...) @use(i64 %a, ptr %p, i64 %load, i64 %frozen, i64 %quotient, i64 %product, i64 %sum)
  ret void
}

; The copy stops before a deeper loop.
; CHECK-LABEL: @not_into_a_loop(
; CHECK:       before:
; CHECK-NEXT:    call void @call()
; CHECK-NEXT:    add i64 %a, 1
; CHECK-NEXT:    br label %loop
define void @not_into_a_loop(i64 %a, ptr %p) {
  %sum = add i64 %a, 1
  br label %crowded
crowded:
  call void @call()
  br label %before
before:
  call void @call()
  br label %loop
loop:
  store volatile i64 %sum, ptr %p
  store volatile i64 %a, ptr %p
  br label %loop
}

; CHECK-LABEL: @small_code(
; CHECK-NEXT:    %sum = add
define void @small_code(i64 %a) optsize {
  %sum = add i64 %a, 1
  br label %crowded
crowded:
  call void @call()
  br label %last
last:
  call void (...) @use(i64 %a, i64 %sum)
  ret void
}

; CHECK-LABEL: @returns_twice(
; CHECK-NEXT:    %sum = add
define void @returns_twice(i64 %a) {
  %sum = add i64 %a, 1
  br label %crowded
crowded:
  call i32 @setjmp(ptr null)
  br label %last
last:
  call void (...) @use(i64 %a, i64 %sum)
  ret void
}

; CHECK-LABEL: @shaped_by_esr(
; CHECK-NEXT:    %sum = add
define void @shaped_by_esr(i64 %a) {
  %sum = add i64 %a, 1
  br label %crowded
crowded:
  call void @call()
  br label %latch
latch:
  call void (...) @use(i64 %a, i64 %sum)
  br label %crowded, !llvm.loop !0
}

!0 = distinct !{!0, !1}
!1 = !{!"semel.esr.done", i32 1}

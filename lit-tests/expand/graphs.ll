; Flags, and edges and blocks that are awkward to copy.
; RUN: %opt -passes=semel-expand -verify-each -S %s | FileCheck %s
declare void @use(i32)
declare i32 @may_throw()
declare i1 @coin()
declare void @barrier() convergent
declare i32 @personality(...)

; The first quotient now stands for the second, so neither it nor its operand may promise more.
; CHECK-LABEL: @flags(
; CHECK-NOT:     {{nsw|exact|!range}}
; CHECK:         call void @use(i32 %x)
define void @flags(i1 %p, i1 %q, ptr %m, i32 %b) {
  br i1 %p, label %first, label %join
first:
  %a = load i32, ptr %m, !range !{i32 0, i32 9}
  %s = add nsw i32 %a, 1
  %x = sdiv exact i32 %s, %b
  br label %join
join:
  br i1 %q, label %second, label %end
second:
  %c = load i32, ptr %m
  %t = add i32 1, %c
  %y = sdiv i32 %t, %b
  call void @use(i32 %y)
  br label %end
end:
  ret void
}

; Nor may a phi through which it gets its operand.
; CHECK-LABEL: @phi_flags(
; CHECK-NOT:     nnan
; CHECK:         ret double %s
define double @phi_flags(i1 %c, double %x, double %y, double %z, ptr %out) {
entry:
  br i1 %c, label %side, label %join
side:
  br label %join
join:
  %p = phi nnan double [ %x, %side ], [ %y, %entry ]
  %q = phi double [ %x, %side ], [ %y, %entry ]
  %s = fdiv double %p, %z
  store double %s, ptr %out
  %t = fdiv double %q, %z
  ret double %t
}

; Figure 2(a) with the cheapest of operations: one branch is copied.
; CHECK-LABEL: @sum(
; CHECK:         ret i32 %x
define i32 @sum(i1 %p, i1 %q, i32 %a, i32 %b) {
  br i1 %p, label %first, label %join
first:
  %x = add i32 %a, %b
  call void @use(i32 %x)
  br label %join
join:
  br i1 %q, label %second, label %end
second:
  %y = add i32 %b, %a
  ret i32 %y
end:
  ret i32 0
}

; An invoke, a landing pad, parallel edges and an unreachable predecessor.
; CHECK-LABEL: @exceptions(
; CHECK-COUNT-2: sdiv
; CHECK-NOT:     sdiv
; CHECK:       pad.split:
; CHECK-NOT:     sdiv
define i32 @exceptions(i32 %p, i32 %a, i32 %b) personality ptr @personality {
entry:
  switch i32 %p, label %first [ i32 0, label %join  i32 1, label %join ]
first:
  %x = sdiv i32 %a, %b
  br label %join
dead:
  br label %join
join:
  %k = phi i32 [ 0, %entry ], [ 0, %entry ], [ %x, %first ], [ 7, %dead ]
  %r = invoke i32 @may_throw() to label %second unwind label %pad
pad:
  landingpad { ptr, i32 } cleanup
  br label %second
second:
  %v = phi i32 [ %r, %join ], [ %k, %pad ]
  %y = sdiv i32 %a, %b
  call void @use(i32 %v)
  ret i32 %y
}

; CHECK-LABEL: @convergent(
; CHECK-NOT:     split
define void @convergent(i1 %p, i32 %a, i32 %b) convergent {
  br i1 %p, label %first, label %join
first:
  %x = sdiv i32 %a, %b
  call void @use(i32 %x)
  br label %join
join:
  %y = sdiv i32 %a, %b
  call void @use(i32 %y)
  br label %end
end:
  call void @barrier()
  ret void
}

; CHECK-LABEL: @shaped_by_esr(
; CHECK-NOT:     split
define void @shaped_by_esr(i32 %a, i32 %b) {
  br label %loop
loop:
  %x = sdiv i32 %a, %b
  call void @use(i32 %x)
  br label %loop, !llvm.loop !0
}

!0 = distinct !{!0, !1}
!1 = !{!"semel.esr.done", i32 1}

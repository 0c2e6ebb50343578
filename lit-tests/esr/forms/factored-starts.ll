; ScalarEvolution keeps 8n(n + 1) and n(8n + 8) apart, but their difference is zero: the two loads walk one row.
; RUN: %opt -passes='semel-esr<force>' -pass-remarks=semel -disable-output %s 2>&1 | FileCheck %s

; CHECK: reused fdiv(load) from registers; each iteration: fdiv 2 -> 1, load 2 -> 1
define void @differences(ptr noalias %a, ptr noalias %o, i64 %n) {
entry:
  %more = add i64 %n, 1
  %elements = mul i64 %more, %n
  %first = getelementptr double, ptr %a, i64 %elements
  %wide = shl i64 %more, 3
  %bytes = mul i64 %wide, %n
  %second = getelementptr i8, ptr %a, i64 %bytes
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add nuw nsw i64 %i, 1
  %here = getelementptr double, ptr %first, i64 %i
  %there = getelementptr double, ptr %second, i64 %next
  %x = load double, ptr %here
  %y = load double, ptr %there
  %u = fdiv double 1.0, %x
  %v = fdiv double 1.0, %y
  %d = fsub double %v, %u
  %out = getelementptr double, ptr %o, i64 %i
  store double %d, ptr %out
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; Two phis of one block share the condition of their branch, which must be built before both.
; RUN: %opt -passes='semel-esr<force>' -pass-remarks=semel -S %s 2>&1 | FileCheck %s

; CHECK: reused fdiv
; CHECK: [[C:%.*]] = fcmp
; CHECK-COUNT-2: br i1 [[C]]
define void @two(ptr noalias %a, ptr noalias %o, ptr noalias %q, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %join ]
  %next = add nuw nsw i64 %i, 1
  %here = getelementptr float, ptr %a, i64 %i
  %there = getelementptr float, ptr %a, i64 %next
  %x = load float, ptr %here
  %y = load float, ptr %there
  %u = fdiv float 1.0, %x
  %v = fdiv float 1.0, %y
  %less = fcmp olt float %u, %v
  br i1 %less, label %swap, label %join
swap:
  br label %join
join:
  %low = phi float [ %u, %swap ], [ %v, %loop ]
  %high = phi float [ %v, %swap ], [ %u, %loop ]
  %first = getelementptr float, ptr %o, i64 %i
  %second = getelementptr float, ptr %q, i64 %i
  store float %low, ptr %first
  store float %high, ptr %second
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; Addresses of different fields are one operation to the pass, but lead to different types.
; RUN: %opt -passes='semel-esr<force>' -S %s | FileCheck %s

; CHECK-LABEL: define void @fields
; CHECK: fdiv
; CHECK: loop:
; CHECK: fdiv
; CHECK-NOT: fdiv
; CHECK-DAG: getelementptr { i32, float }, ptr {{.*}}, i32 0
; CHECK-DAG: getelementptr { i32, float }, ptr {{.*}}, i32 1
; CHECK: exit:
define void @fields(ptr noalias %a, ptr noalias %records, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add nuw nsw i64 %i, 1
  %here = getelementptr float, ptr %a, i64 %i
  %there = getelementptr float, ptr %a, i64 %next
  %x = load float, ptr %here
  %y = load float, ptr %there
  %u = fdiv float 1.0, %x
  %v = fdiv float 1.0, %y
  %sum = fadd float %u, %v
  %slot = fptosi float %sum to i64
  %tag = getelementptr { i32, float }, ptr %records, i64 %slot, i32 0
  %value = getelementptr { i32, float }, ptr %records, i64 %slot, i32 1
  store i32 1, ptr %tag
  store float %sum, ptr %value
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

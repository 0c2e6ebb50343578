; Invariants leave loops, where that lengthens no path and leaves the loop fit to vectorise.
; RUN: %opt -passes=semel-vdcm -S %s | FileCheck %s
; RUN: %opt -passes=semel-vdcm -pass-remarks-missed=semel -disable-output %s 2>&1 | FileCheck %s --check-prefix=REMARK
target triple = "x86_64-unknown-linux-gnu"

declare i1 @more() nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @may_exit() memory(inaccessiblemem: readwrite)

; CHECK-LABEL: @out_of_a_nest(
; CHECK: entry:
; CHECK-NEXT: getelementptr
; CHECK-NEXT: load i32
; CHECK-NEXT: udiv
; CHECK-NEXT: br label %outer
; CHECK-NOT: {{load|udiv}}
; CHECK: ret void
define void @out_of_a_nest(ptr %p, ptr noalias %out, i32 %x) {
entry:
  br label %outer
outer:
  br label %inner
inner:
  %field = getelementptr i8, ptr %p, i64 8
  %divisor = load i32, ptr %field
  %quotient = udiv i32 %x, %divisor
  store volatile i32 %quotient, ptr %out
  %again = call i1 @more()
  br i1 %again, label %inner, label %latch
latch:
  %once.more = call i1 @more()
  br i1 %once.more, label %outer, label %exit
exit:
  ret void
}

; CHECK-LABEL: @may_run_no_iteration(
; CHECK: body:
; CHECK-NEXT: load i32
; CHECK-NEXT: mul i32 %x, %x
define void @may_run_no_iteration(ptr %p, ptr noalias %out, i32 %x) {
entry:
  br label %test
test:
  %again = call i1 @more()
  br i1 %again, label %body, label %exit
body:
  %loaded = load i32, ptr %p
  %square = mul i32 %x, %x
  %sum = add i32 %loaded, %square
  store i32 %sum, ptr %out
  br label %test
exit:
  ret void
}

; CHECK-LABEL: @behind_a_call_that_may_exit(
; CHECK: call void @may_exit()
; CHECK-NEXT: udiv
define void @behind_a_call_that_may_exit(ptr %out, i32 %x, i32 %y) {
entry:
  br label %loop
loop:
  call void @may_exit()
  %quotient = udiv i32 %x, %y
  store i32 %quotient, ptr %out
  br label %loop
}

; CHECK-LABEL: @written_in_the_loop(
; CHECK: loop:
; CHECK: load i32, ptr %p
; CHECK: store i32
define void @written_in_the_loop(ptr %p, ptr %out, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %loaded = load i32, ptr %p
  %sum = add i32 %loaded, 1
  %element = getelementptr i32, ptr %out, i64 %i
  store i32 %sum, ptr %element
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The loop cannot vectorise, so the stored value is carried round it.
; CHECK-LABEL: @carried(
; CHECK: loop:
; CHECK-NOT: = load
; CHECK: ret void
define void @carried(ptr %p) {
entry:
  br label %loop
loop:
  %loaded = load i32, ptr %p
  %product = mul i32 %loaded, 3
  store i32 %product, ptr %p
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; CHECK-LABEL: @not_carried(
; CHECK: loop:
; CHECK-NEXT: %i = phi
; CHECK-NEXT: %loaded = load i32, ptr %p
; REMARK: load kept: reusing its value could stop the loop from vectorising
define void @not_carried(ptr %p, ptr noalias %in, ptr noalias %out, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %loaded = load i32, ptr %p
  %to = getelementptr i32, ptr %out, i64 %i
  store i32 %loaded, ptr %to
  %from = getelementptr i32, ptr %in, i64 %i
  %new = load i32, ptr %from
  store i32 %new, ptr %p
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; A load in one arm would have to be masked.
; CHECK-LABEL: @not_made_conditional(
; CHECK: latch:
; CHECK-NEXT: %again = load i32, ptr %from
; REMARK: load kept: reusing its value could stop the loop from vectorising
define void @not_made_conditional(ptr noalias %in, ptr noalias %out, ptr noalias %extra, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %latch ]
  %from = getelementptr i32, ptr %in, i64 %i
  %is.odd = trunc i64 %i to i1
  br i1 %is.odd, label %odd, label %latch
odd:
  %first = load i32, ptr %from
  %spare = getelementptr i32, ptr %extra, i64 %i
  store i32 %first, ptr %spare
  br label %latch
latch:
  %again = load i32, ptr %from
  %to = getelementptr i32, ptr %out, i64 %i
  store i32 %again, ptr %to
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

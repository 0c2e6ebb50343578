; The figures of chapters 3 and 4 of Simpson, "Value-Driven Redundancy Elimination", and which numbering misses each.
; RUN: %opt -passes='semel-gvn<numbering=scc>' -S %s | FileCheck %s --check-prefixes=ALL,ALGEBRA,CYCLES,BOTH
; RUN: %opt -passes='semel-gvn<numbering=hash>' -S %s | FileCheck %s --check-prefixes=ALL,ALGEBRA,NO-CYCLES,ONE
; RUN: %opt -passes='semel-gvn<numbering=partition>' -S %s | FileCheck %s --check-prefixes=ALL,NO-ALGEBRA,CYCLES,ONE
; RUN: %opt -passes='semel-vdcm<numbering=lexical>' -S %s | FileCheck %s --check-prefix=LEXICAL

declare void @use(...)
declare i1 @more()

; ALL-LABEL: @figure_3_8(
; ALL: @use(i32 %a, i32 %a, i32 %c, i32 %d)
; LEXICAL-LABEL: @figure_3_8(
; LEXICAL: @use(i32 %a, i32 %b, i32 %c, i32 %d)
define void @figure_3_8(i32 %x, i32 %y) {
  %a = mul i32 %x, %y
  %b = mul i32 %y, %x
  %c = mul i32 %x, %x
  %d = mul i32 %y, %y
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d)
  ret void
}

; The same, with X and Y congruent.
; ALL-LABEL: @figure_3_9(
; ALL: @use(i32 %a, i32 %a, i32 %a, i32 %a)
define void @figure_3_9(i32 %p, i32 %q) {
  %x = add i32 %p, %q
  %y = add i32 %q, %p
  %a = mul i32 %x, %y
  %b = mul i32 %y, %x
  %c = mul i32 %x, %x
  %d = mul i32 %y, %y
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d)
  ret void
}

; ALL-LABEL: @figure_3_11(
; ALL-NEXT: store i32 1, ptr %y
; ALL-NEXT: ret void
; LEXICAL-LABEL: @figure_3_11(
; LEXICAL: store i32 %r0, ptr %x
define void @figure_3_11(ptr noalias %x, ptr noalias %y) {
  %r0 = load i32, ptr %x
  store i32 %r0, ptr %x
  store i32 1, ptr %y
  ret void
}

; ALL-LABEL: @figure_4_1(
; ALGEBRA: @use(i32 0, i32 0, i32 0, i32 0)
; NO-ALGEBRA: @use(i32 %a, i32 %a, i32 %c, i32 %c)
define void @figure_4_1(i32 %p, i32 %q) {
  %x = add i32 %p, %q
  %y = add i32 %p, %q
  %a = sub i32 %x, %y
  %b = sub i32 %y, %x
  %c = sub i32 %a, %b
  %d = sub i32 %b, %a
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d)
  ret void
}

; ALL-LABEL: @figure_4_2(
; CYCLES: @use(i32 %x1, i32 %x1, i32 %x2, i32 %x2)
; NO-CYCLES: @use(i32 %x1, i32 %y1, i32 %x2, i32 %y2)
define void @figure_4_2() {
entry:
  br label %loop
loop:
  %x1 = phi i32 [ 1, %entry ], [ %x2, %loop ]
  %y1 = phi i32 [ 1, %entry ], [ %y2, %loop ]
  %x2 = add i32 %x1, 1
  %y2 = add i32 %y1, 1
  call void (...) @use(i32 %x1, i32 %y1, i32 %x2, i32 %y2)
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; While i and j are taken to be 1, i + 1 and j * 2 look equal. Each sweep disproves a little more.
; ALL-LABEL: @figure_4_4(
; ALL: @use(i32 %i1, i32 %j1, i32 %i2, i32 %j2, i32 %i3, i32 %j3, i32 %i4, i32 %j4)
define void @figure_4_4() {
entry:
  br label %outer
outer:
  %i1 = phi i32 [ 1, %entry ], [ %i2, %latch ]
  %j1 = phi i32 [ 1, %entry ], [ %j2, %latch ]
  br label %inner
inner:
  %i2 = phi i32 [ %i1, %outer ], [ %i4, %inner ]
  %j2 = phi i32 [ %j1, %outer ], [ %j4, %inner ]
  %i3 = add i32 %i1, 1
  %j3 = mul i32 %j1, 2
  %i4 = add i32 %i3, 1
  %j4 = add i32 %j3, 1
  call void (...) @use(i32 %i1, i32 %j1, i32 %i2, i32 %j2, i32 %i3, i32 %j3, i32 %i4, i32 %j4)
  %again = call i1 @more()
  br i1 %again, label %inner, label %latch
latch:
  %once.more = call i1 @more()
  br i1 %once.more, label %outer, label %exit
exit:
  ret void
}

; The difference of the equal induction variables takes both optimism and algebra.
; ALL-LABEL: @figure_4_8(
; CYCLES: @use(i32 %i1, i32 %i1)
; NO-CYCLES: @use(i32 %i1, i32 %j1)
; BOTH: ret i32 0
; ONE: ret i32 %difference
define i32 @figure_4_8() {
entry:
  br label %test
test:
  %i1 = phi i32 [ 1, %entry ], [ %i2, %body ]
  %j1 = phi i32 [ 1, %entry ], [ %j2, %body ]
  %again = call i1 @more()
  br i1 %again, label %body, label %exit
body:
  call void (...) @use(i32 %i1, i32 %j1)
  %i2 = add i32 %i1, 1
  %j2 = add i32 %j1, 1
  br label %test
exit:
  %difference = sub i32 %i1, %j1
  ret i32 %difference
}

; ALL-LABEL: @figure_4_9(
; BOTH: @use(i32 %i1, i32 %i1)
; ONE: @use(i32 %i1, i32 %j1)
define void @figure_4_9() {
entry:
  br label %loop
loop:
  %i1 = phi i32 [ 1, %entry ], [ %i2, %loop ]
  %j1 = phi i32 [ 1, %entry ], [ 0, %loop ]
  %i2 = mul i32 %i1, 0
  call void (...) @use(i32 %i1, i32 %j1)
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; j is the last iteration in which the condition held. Were undef equal to anything, it would be the last of all.
; ALL-LABEL: @figure_4_10(
; ALL: %j0 = phi i32 [ undef, %entry ], [ %j2, %latch ]
; ALL: %j2 = phi i32 [ %i1, %record ], [ %j0, %loop ]
; ALL: ret i32 %j2
define i32 @figure_4_10() {
entry:
  br label %loop
loop:
  %i1 = phi i32 [ 0, %entry ], [ %i2, %latch ]
  %j0 = phi i32 [ undef, %entry ], [ %j2, %latch ]
  %holds = call i1 @more()
  br i1 %holds, label %record, label %latch
record:
  br label %latch
latch:
  %j2 = phi i32 [ %i1, %record ], [ %j0, %loop ]
  %i2 = add i32 %i1, 1
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret i32 %j2
}

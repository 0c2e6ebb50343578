; The figures of chapters 6 and 7 of Simpson, "Value-Driven Redundancy Elimination", and what misses each.
; RUN: for numbering in scc hash partition; do \
; RUN:   %opt -passes="semel-vdcm<numbering=$numbering>" -S %s \
; RUN:     | FileCheck %s --check-prefixes=ALL,MOTION,VALUES || exit 1; \
; RUN: done
; RUN: %opt -passes='semel-vdcm<numbering=lexical>' -S %s | FileCheck %s --check-prefixes=ALL,MOTION,LEXICAL
; RUN: %opt -passes=semel-gvn -S %s | FileCheck %s --check-prefixes=ALL,REMOVAL

declare void @use(...) nounwind willreturn memory(inaccessiblemem: readwrite)
declare i1 @more() nounwind willreturn memory(inaccessiblemem: readwrite)

; ALL-LABEL: @figure_6_1(
; MOTION: B2:
; MOTION-NEXT: %z4.moved = add i32 %x, %y
; ALL: B4:
; MOTION-NEXT: %z4.phi = phi i32 [ %z3, %B3 ], [ %z4.moved, %B2 ]
; MOTION-NEXT: ret i32 %z4.phi
; REMOVAL-NEXT: %z4 = add i32 %x, %y
define i32 @figure_6_1(i1 %p, i32 %x, i32 %y) {
B1:
  br i1 %p, label %B2, label %B3
B2:
  br label %B4
B3:
  %z3 = add i32 %x, %y
  call void (...) @use(i32 %z3)
  br label %B4
B4:
  %z4 = add i32 %x, %y
  ret i32 %z4
}

; Motion is lazy: what gains nothing stays where it is.
; ALL-LABEL: @figure_6_2(
; ALL: B4:
; ALL-NEXT: %sum = add i32 %x, %y
; ALL-NEXT: %is.zero = icmp eq i32 %sum, 0
define i1 @figure_6_2(i1 %p, i32 %x, i32 %y) {
B1:
  br i1 %p, label %B2, label %B3
B2:
  br label %B4
B3:
  br label %B4
B4:
  %sum = add i32 %x, %y
  %is.zero = icmp eq i32 %sum, 0
  ret i1 %is.zero
}

; Of the two critical edges, only the one that gets an instruction is split.
; ALL-LABEL: @figure_6_5(
; MOTION: br i1 %p, label %computes, label %B1.join_crit_edge
; MOTION: B1.join_crit_edge:
; MOTION-NEXT: %again.moved = mul i32 %x, %y
; REMOVAL: br i1 %p, label %computes, label %join
; ALL: br i1 %q, label %join, label %exit
define i32 @figure_6_5(i1 %p, i1 %q, i32 %x, i32 %y) {
B1:
  br i1 %p, label %computes, label %join
computes:
  %first = mul i32 %x, %y
  br i1 %q, label %join, label %exit
join:
  %again = mul i32 %x, %y
  ret i32 %again
exit:
  ret i32 %first
}

; The store's address is invariant, but the loop reads what it writes.
; ALL-LABEL: @figure_6_6(
; ALL: loop:
; ALL: load i32, ptr %element
; ALL: store i32 0, ptr %a
; ALL: br i1 %again
define i32 @figure_6_6(ptr %a) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %element = getelementptr i32, ptr %a, i64 %i
  %term = load i32, ptr %element
  %total = add i32 %sum, %term
  store i32 0, ptr %a
  %next = add i64 %i, 1
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret i32 %total
}

; In SSA form the figure's r1 has a name that no store alters, so here the loop puts it back in x and reads it there.
; ALL-LABEL: @figure_7_4(
; VALUES: @llvm.abs.i32(i32 %r0
; ALL: B2:
; VALUES-NOT: @llvm.abs
; LEXICAL: @llvm.abs.i32(i32 %r1
; REMOVAL: @llvm.abs.i32(i32 %r0
; ALL: ret void
define void @figure_7_4(ptr %x) {
B1:
  %r0 = load i32, ptr %x
  br label %B2
B2:
  store i32 %r0, ptr %x
  %r1 = load i32, ptr %x
  %r2 = call i32 @llvm.abs.i32(i32 %r1, i1 false)
  store i32 %r2, ptr %x
  %again = call i1 @more()
  br i1 %again, label %B2, label %B3
B3:
  ret void
}

; ALL-LABEL: @figure_7_5(
; VALUES: ret i32 %r1
; LEXICAL: ret i32 %reloaded
define i32 @figure_7_5(ptr %a, i64 %i, i32 %r1) {
  %element = getelementptr i32, ptr %a, i64 %i
  store i32 %r1, ptr %element
  %reloaded = load i32, ptr %element
  ret i32 %reloaded
}

; Figure 7.1: a product moves up past a definition of its operand, where that value is available already.
; ALL-LABEL: @past_an_equal_definition(
; ALL: join:
; VALUES-NOT: mul
; LEXICAL: mul
; ALL: ret i32
define i32 @past_an_equal_definition(i1 %p, i32 %x, i32 %y, i32 %z) {
entry:
  br i1 %p, label %left, label %right
left:
  %a = add i32 %x, %y
  %first = mul i32 %a, %z
  call void (...) @use(i32 %first)
  br label %join
right:
  %b = add i32 %y, %x
  br label %join
join:
  %sum = phi i32 [ %a, %left ], [ %b, %right ]
  %again = mul i32 %sum, %z
  ret i32 %again
}

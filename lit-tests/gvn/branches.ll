; Dead edges, and what a branch says about the values that it tests.
; RUN: %opt -passes=semel-gvn -S %s | FileCheck %s
; RUN: %opt -passes='semel-gvn<numbering=hash>' -S %s | FileCheck %s --check-prefix=HASH

declare void @use(...)
declare i1 @more()

; The edge is dead only if x stays 1, and x stays 1 only if the edge is dead.
; CHECK-LABEL: @dead_by_optimism(
; CHECK-NOT: change:
; CHECK: ret i32 1
; HASH-LABEL: @dead_by_optimism(
; HASH: ret i32 %next
define i32 @dead_by_optimism() {
entry:
  br label %loop
loop:
  %x = phi i32 [ 1, %entry ], [ %next, %latch ]
  %differs = icmp ne i32 %x, 1
  br i1 %differs, label %change, label %latch
change:
  br label %latch
latch:
  %next = phi i32 [ 2, %change ], [ %x, %loop ]
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret i32 %next
}

; CHECK-LABEL: @equal_below_the_branch(
; CHECK: @use(i32 8, i1 false)
; CHECK: @use(i32 %x, i1 true)
define void @equal_below_the_branch(i32 %x) {
  %is = icmp eq i32 %x, 7
  br i1 %is, label %yes, label %no
yes:
  %next = add i32 %x, 1
  %is.not = icmp ne i32 %x, 7
  call void (...) @use(i32 %next, i1 %is.not)
  ret void
no:
  %differs = icmp ne i32 7, %x
  call void (...) @use(i32 %x, i1 %differs)
  ret void
}

; CHECK-LABEL: @both_parts_of_a_conjunction(
; CHECK: @use(i32 0, i32 3)
; CHECK: @use(i32 %x, i32 %y, i32 %z)
define void @both_parts_of_a_conjunction(i32 %x, i32 %y, i32 %z) {
  %same = icmp eq i32 %x, %y
  %three = icmp eq i32 %z, 3
  %both = select i1 %same, i1 %three, i1 false
  br i1 %both, label %yes, label %no
yes:
  %difference = sub i32 %x, %y
  call void (...) @use(i32 %difference, i32 %z)
  ret void
no:
  call void (...) @use(i32 %x, i32 %y, i32 %z)
  ret void
}

; CHECK-LABEL: @cases(
; CHECK: ret i32 1
; CHECK: ret i32 %x
; CHECK: ret i32 %x
define i32 @cases(i32 %x) {
  switch i32 %x, label %other [ i32 1, label %one  i32 2, label %shared  i32 3, label %shared  i32 4, label %other ]
one:
  ret i32 %x
shared:
  ret i32 %x
other:
  ret i32 %x
}

; Equal pointers may belong to different objects, and a float that equals zero may have either sign.
; CHECK-LABEL: @equal_but_not_the_same(
; CHECK: @use(ptr %p, ptr %q, double %zero, double 2.000000e+00, ptr null)
define void @equal_but_not_the_same(ptr %p, ptr %q, double %zero, double %two, ptr %null) {
  %a = icmp eq ptr %p, %q
  %b = fcmp oeq double %zero, 0.0
  %c = fcmp oeq double %two, 2.0
  %d = icmp eq ptr %null, null
  %ab = and i1 %a, %b
  %cd = and i1 %c, %d
  %all = and i1 %ab, %cd
  br i1 %all, label %yes, label %no
yes:
  call void (...) @use(ptr %p, ptr %q, double %zero, double %two, ptr %null)
  ret void
no:
  ret void
}

; With its first way in dead, the cycle is entered against the order of the sweep.
; CHECK-LABEL: @irreducible_with_a_dead_entry(
; CHECK: ret i32 %y
define i32 @irreducible_with_a_dead_entry(i32 %start) {
entry:
  br i1 false, label %first, label %second
first:
  %x = phi i32 [ 5, %entry ], [ %y, %second ]
  %next = add i32 %x, 1
  br label %second
second:
  %y = phi i32 [ %start, %entry ], [ %next, %first ]
  %again = call i1 @more()
  br i1 %again, label %first, label %exit
exit:
  ret i32 %y
}

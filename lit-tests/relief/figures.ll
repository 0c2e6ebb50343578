; The situations of figures 8.1 to 8.4, and heuristics 4 and 5. Two loads make a block crowded by one register.
; RUN: %opt -passes='semel-relief<registers=4;heuristic=0>' -S %s | FileCheck %s --check-prefixes=CHECK,H0,H01,NOT2,NOT4
; RUN: %opt -passes='semel-relief<registers=4;heuristic=1>' -S %s | FileCheck %s --check-prefixes=CHECK,H1UP,H01,NOT2,NOT4
; RUN: %opt -passes='semel-relief<registers=4;heuristic=2>' -S %s | FileCheck %s --check-prefixes=CHECK,H1UP,H2UP,H2,NOT4
; RUN: %opt -passes='semel-relief<registers=4;heuristic=3>' -S %s | FileCheck %s --check-prefixes=CHECK,H1UP,H2UP,NOT2,NOT4
; RUN: %opt -passes='semel-relief<registers=4;heuristic=4>' -S %s | FileCheck %s --check-prefixes=CHECK,H1UP,H2UP,NOT2,H4
; RUN: %opt -passes='semel-relief<registers=4;heuristic=5>' -S %s | FileCheck %s --check-prefixes=CHECK,H1UP,H2UP,NOT2,H5

@in = external global i64
@out = external global i64
@flag = external global i1

; Computing x again would keep two values alive instead of one.
; CHECK-LABEL: @figure_8_1(
; CHECK:       entry:
; CHECK-NEXT:    %x = add i64 %y, %z
; CHECK-NOT:     add
; CHECK:         ret
define i64 @figure_8_1(i64 %y, i64 %z, i64 %u, i64 %v) {
entry:
  %x = add i64 %y, %z
  br label %crowded
crowded:
  %a = load volatile i64, ptr @in
  %b = load volatile i64, ptr @in
  store volatile i64 %a, ptr @out
  store volatile i64 %b, ptr @out
  br label %last
last:
  store volatile i64 %u, ptr @out
  store volatile i64 %v, ptr @out
  ret i64 %x
}

; The first block can only give up y. Heuristic 1 has the others give up y too, so that one copy serves all three.
; CHECK-LABEL: @figure_8_2(
; H0:          last:
; H0-DAG:        add i64 %base, 1
; H0-DAG:        add i64 %base, 2
; H1UP:        last:
; H1UP-NOT:      add i64 %base, 1
; H1UP:          add i64 %base, 2
; H1UP-NOT:      add
; CHECK:         ret
define i64 @figure_8_2(i64 %base) {
entry:
  %x = add i64 %base, 1
  %y = add i64 %base, 2
  br label %first
first:
  %a1 = load volatile i64, ptr @in
  %b1 = load volatile i64, ptr @in
  store volatile i64 %a1, ptr @out
  store volatile i64 %b1, ptr @out
  store volatile i64 %x, ptr @out
  br label %second
second:
  %a2 = load volatile i64, ptr @in
  %b2 = load volatile i64, ptr @in
  store volatile i64 %a2, ptr @out
  store volatile i64 %b2, ptr @out
  br label %third
third:
  %a3 = load volatile i64, ptr @in
  %b3 = load volatile i64, ptr @in
  store volatile i64 %a3, ptr @out
  store volatile i64 %b3, ptr @out
  br label %last
last:
  store volatile i64 %x, ptr @out
  store volatile i64 %y, ptr @out
  ret i64 %base
}

; The copy makes the original dead on one path. From heuristic 2 on, it moves to the other.
; CHECK-LABEL: @figure_8_3(
; CHECK:       entry:
; H01-NEXT:      add i64 %base, 1
; CHECK-NEXT:    br i1
; CHECK:       after:
; CHECK-NEXT:    add i64 %base, 1
; CHECK:       other:
; H2UP-NEXT:     add i64 %base, 1
; CHECK-NEXT:    ret
define i64 @figure_8_3(i64 %base, i64 %u, i1 %p) {
entry:
  %x = add i64 %base, 1
  br i1 %p, label %crowded, label %other
crowded:
  %a = load volatile i64, ptr @in
  %b = load volatile i64, ptr @in
  store volatile i64 %a, ptr @out
  store volatile i64 %b, ptr @out
  br label %after
after:
  store volatile i64 %x, ptr @out
  store volatile i64 %u, ptr @out
  ret i64 %base
other:
  ret i64 %x
}

; Heuristic 2 moves an instruction that relieves nothing into an empty block; heuristic 3 does not.
; CHECK-LABEL: @figure_8_4(
; NOT2:          %next = add
; CHECK:       empty:
; H2-NEXT:       add i64 %i, 1
; CHECK-NEXT:    br label %loop
define i64 @figure_8_4(i64 %u, i64 %v, i64 %w) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %empty ]
  %next = add i64 %i, 1
  store volatile i64 %i, ptr @out
  %again = load volatile i1, ptr @flag
  br i1 %again, label %empty, label %done
empty:
  br label %loop
done:
  store volatile i64 %u, ptr @out
  store volatile i64 %v, ptr @out
  ret i64 %w
}

; Any of three would do: the first, the one without operands in registers, or the one that no loop uses.
; CHECK-LABEL: @priorities(
; CHECK:       crowded:
; NOT4:          add i64 %base, 1
; H4-NOT:        add
; H4:            getelementptr
; H4-NOT:        add
; H5-NOT:        {{getelementptr|%base, 1}}
; H5:            add i64 %base, 2
; CHECK:         ret
define i64 @priorities(i64 %base) {
entry:
  %frame = alloca [4 x i64]
  %first = add i64 %base, 1
  %constant = getelementptr i8, ptr %frame, i64 8
  %outermost = add i64 %base, 2
  br label %crowded
crowded:
  %a = load volatile i64, ptr @in
  store volatile i64 %a, ptr @out
  br label %choice
choice:
  switch i64 %base, label %last [ i64 0, label %loop ], !prof !0
loop:
  store volatile i64 %first, ptr @out
  store volatile ptr %constant, ptr @out
  switch i64 %base, label %last [ i64 0, label %loop ], !prof !0
last:
  store volatile i64 %outermost, ptr @out
  ret i64 %base
}

!0 = !{!"branch_weights", i32 9, i32 1}

; A loop goes with its last result, unless it has an effect or might not end.
; RUN: %opt -passes=semel-gvn -S %s | FileCheck %s

; CHECK-LABEL: @nest(
; CHECK-NOT: br i1
; CHECK: ret i32 %x
define i32 @nest(i32 %x, i32 %n) {
entry:
  br label %outer
outer:
  %j = phi i32 [ 0, %entry ], [ %j.next, %latch ]
  %a = phi i32 [ %x, %entry ], [ %c, %latch ]
  br label %inner
inner:
  %i = phi i32 [ 0, %outer ], [ %i.next, %inner ]
  %b = phi i32 [ %a, %outer ], [ %c, %inner ]
  %c = or i32 %b, %x
  %i.next = add i32 %i, 1
  %row.done = icmp eq i32 %i.next, %n
  br i1 %row.done, label %latch, label %inner
latch:
  %j.next = add i32 %j, 1
  %done = icmp eq i32 %j.next, %n
  br i1 %done, label %exit, label %outer
exit:
  %result = phi i32 [ %c, %latch ]
  ret i32 %result
}

; CHECK-LABEL: @may_not_end(
; CHECK: br i1 %done
; CHECK: ret i32 %x
define i32 @may_not_end(i32 %x, ptr %list) {
entry:
  br label %loop
loop:
  %node = phi ptr [ %list, %entry ], [ %next, %loop ]
  %a = phi i32 [ %x, %entry ], [ %b, %loop ]
  %b = or i32 %a, %x
  %next = load ptr, ptr %node
  %done = icmp eq ptr %next, null
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %b
}

; CHECK-LABEL: @has_an_effect(
; CHECK: br i1 %done
; CHECK: ret i32 %x
define i32 @has_an_effect(i32 %x, i32 %n, ptr %port) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %a = phi i32 [ %x, %entry ], [ %b, %loop ]
  %b = or i32 %a, %x
  %ignored = load volatile i32, ptr %port
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %b
}

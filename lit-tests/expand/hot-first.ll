; The budget pays for one expansion. The profile says which.
; RUN: sed '/^!1/s/FIRST/99/; /^!1/s/SECOND/1/' %s | %opt -passes='semel-expand<budget=3>' -S | FileCheck %s --check-prefix=HOT1
; RUN: sed '/^!1/s/FIRST/1/; /^!1/s/SECOND/99/' %s | %opt -passes='semel-expand<budget=3>' -S | FileCheck %s --check-prefix=HOT2
; HOT1-NOT: second_join.split
; HOT1:     first_join.split:
; HOT1-NOT: second_join.split
; HOT2-NOT: first_join.split
; HOT2:     second_join.split:
; HOT2-NOT: first_join.split
define i32 @two_sides(i1 %side, i1 %p, i1 %q, i32 %a, i32 %b, ptr %out) !prof !0 {
  br i1 %side, label %first, label %second, !prof !1
first:
  br i1 %p, label %first_early, label %first_join
first_early:
  %w = sdiv i32 %a, %b
  store i32 %w, ptr %out
  br label %first_join
first_join:
  %x = sdiv i32 %a, %b
  ret i32 %x
second:
  br i1 %q, label %second_early, label %second_join
second_early:
  %y = udiv i32 %a, %b
  store i32 %y, ptr %out
  br label %second_join
second_join:
  %z = udiv i32 %a, %b
  ret i32 %z
}

!0 = !{!"function_entry_count", i64 100}
!1 = !{!"branch_weights", i32 FIRST, i32 SECOND}

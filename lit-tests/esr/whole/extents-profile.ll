; A profile says how long the inner loop is.
; RUN: sed s/BACK/5000/ %s | %opt -passes=semel-esr -pass-remarks=semel -disable-output 2>&1 | FileCheck %s
; RUN: sed s/BACK/99000/ %s | %opt -passes=semel-esr -pass-remarks=semel -disable-output 2>&1 | count 0
; CHECK: made a version for a leading extent of 6

define void @scale(i64 %n, i64 %m, ptr %x) !prof !0 {
entry:
  br label %row
row:
  %i = phi i64 [ 0, %entry ], [ %i.next, %end ]
  %start = mul nsw i64 %i, %m
  br label %inner
inner:
  %c = phi i64 [ 0, %row ], [ %c.next, %inner ]
  %at = add nsw i64 %start, %c
  %p = getelementptr inbounds double, ptr %x, i64 %at
  %v = load double, ptr %p
  %w = fmul double %v, 3.0
  store double %w, ptr %p
  %c.next = add nuw nsw i64 %c, 1
  %more = icmp ne i64 %c.next, %m
  br i1 %more, label %inner, label %end, !prof !1
end:
  %i.next = add nuw nsw i64 %i, 1
  %again = icmp ne i64 %i.next, %n
  br i1 %again, label %row, label %exit, !prof !2
exit:
  ret void
}

!0 = !{!"function_entry_count", i64 1}
!1 = !{!"branch_weights", i32 BACK, i32 1000}
!2 = !{!"branch_weights", i32 999, i32 1}

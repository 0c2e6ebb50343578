; RUN: every-pass check %s %t
; CHECK-LABEL: define i64 @maybe_set
; CHECK-NOT: ret i64 %v
; CHECK: ret i64 %r
; Must hold afterwards: on the path that skips %set the result is not plain %v, which may be
; poison (keep the phi, or use a frozen %v or a constant).
declare void @note()

define i64 @maybe_set(i1 %c, i64 %v) {
entry:
  br i1 %c, label %set, label %done
set:
  call void @note()
  br label %done
done:
  %r = phi i64 [ %v, %set ], [ undef, %entry ]
  ret i64 %r
}

; RUN: every-pass check %s %t
; CHECK: %a = call i64 @lanes_where
; CHECK: subset:
; CHECK-NEXT: %b = call i64 @lanes_where
; Must hold afterwards: two calls to @lanes_where remain, the second still under the branch,
; because a different set of threads takes part in it.
declare i64 @lanes_where(i1) convergent nounwind willreturn memory(none)

define void @vote_twice(i1 %p, i1 %c, ptr %all, ptr %some) convergent {
entry:
  %a = call i64 @lanes_where(i1 %p)
  store i64 %a, ptr %all
  br i1 %c, label %subset, label %done
subset:
  %b = call i64 @lanes_where(i1 %p)
  store i64 %b, ptr %some
  br label %done
done:
  ret void
}

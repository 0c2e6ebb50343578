; The loop writes one buffer while it reads the other. Within an iteration the two addresses differ, and the branch
; proves that the load's is the one from before the loop; yet the iteration before has written there.
; RUN: for pass in gvn 'gvn<numbering=hash>' vdcm; do %opt -passes="semel-$pass" %s | lli || exit 1; done

@A = global [2 x i32] [i32 1, i32 1]
@B = global [2 x i32] [i32 2, i32 2]
define i32 @f(i32 %n, i64 %j, i64 %m) {
entry:
  %a = getelementptr i32, ptr @A, i64 %j
  %s0 = load i32, ptr %a
  br label %loop
loop:
  %t = phi i32 [0, %entry], [%t1, %latch]
  %s = phi i32 [%s0, %entry], [%s2, %latch]
  %odd = trunc i32 %t to i1
  %cur = select i1 %odd, ptr @B, ptr @A
  %next = select i1 %odd, ptr @A, ptr @B
  br i1 %odd, label %latch, label %even
even:
  %cur2 = select i1 %odd, ptr @B, ptr @A
  %g = getelementptr i32, ptr %cur2, i64 %j
  %v = load i32, ptr %g
  %s1 = add i32 %s, %v
  br label %latch
latch:
  %s2 = phi i32 [%s, %loop], [%s1, %even]
  %w = getelementptr i32, ptr %next, i64 %m
  store i32 50, ptr %w
  %t1 = add i32 %t, 1
  %c = icmp eq i32 %t1, %n
  br i1 %c, label %exit, label %loop
exit:
  ret i32 %s2
}

define i32 @main() {
  %r = call i32 @f(i32 3, i64 0, i64 0)
  %error = sub i32 %r, 52
  ret i32 %error
}

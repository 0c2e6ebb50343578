; Alias analysis says that %p misses the store of the last iteration. The one before wrote it, though %p also has a
; part from after the loop, and the branch proves it to be @A.
; RUN: %opt -passes=semel-gvn %s | lli
; RUN: %opt -passes=semel-vdcm %s | lli

@A = global i32 1
@B = global i32 2
@C = global i32 3
@flag = global i1 true

define i32 @change(i32 %n, ptr %at) noinline {
entry:
  %before = load i32, ptr @A
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %odd = trunc i32 %i to i1
  %q = select i1 %odd, ptr @B, ptr @A
  store i32 42, ptr %q
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %exit
exit:
  %late = load i1, ptr %at
  %both = and i1 %odd, %late
  br i1 %both, label %use, label %out
use:
  %t = select i1 %late, ptr @A, ptr @C
  %p = select i1 %odd, ptr %t, ptr @B
  %after = load i32, ptr %p
  %change = sub i32 %after, %before
  ret i32 %change
out:
  ret i32 7
}

define i32 @main() {
  %change = call i32 @change(i32 2, ptr @flag)
  %status = sub i32 %change, 41
  ret i32 %status
}

; The pass alone, on IR that no other pass has put into shape.
; RUN: %opt -passes='semel-esr,verify' -pass-remarks=semel-esr -pass-remarks-missed=semel-esr -S %s -o %t.ll 2>&1 | FileCheck %s
; Running it again finds nothing more.
; RUN: %opt -passes='semel-esr,verify' -pass-remarks=semel-esr -disable-output %t.ll 2>&1 | count 0
; RUN: not %opt -passes='semel-esr<rows>' -disable-output %s 2>&1 | FileCheck %s --check-prefix=UNKNOWN

; UNKNOWN: 'rows'{{.*}}force{{.*}}no-reassoc{{.*}}no-rows{{.*}}registers{{.*}}stack

target triple = "x86_64-unknown-linux-gnu"

declare double @llvm.cos.f64(double)

; The loop tests at its top, and has two ways in and no preheader.
; CHECK: reused cos(load){{.*}} cos 2 -> 1
define void @not_rotated(ptr %a, ptr %x, i64 %n, i1 %skip_first) {
entry:
  br i1 %skip_first, label %other, label %test
other:
  br label %test
test:
  %i = phi i64 [ 0, %entry ], [ 1, %other ], [ %next, %body ]
  %more = icmp slt i64 %i, %n
  br i1 %more, label %body, label %done
body:
  %next = add nsw i64 %i, 1
  %left.at = getelementptr inbounds double, ptr %a, i64 %i
  %right.at = getelementptr inbounds double, ptr %a, i64 %next
  %left = load double, ptr %left.at
  %right = load double, ptr %right.at
  %p = call double @llvm.cos.f64(double %left)
  %q = call double @llvm.cos.f64(double %right)
  %difference = fsub double %q, %p
  %out = getelementptr inbounds double, ptr %x, i64 %i
  store double %difference, ptr %out
  br label %test
done:
  ret void
}

; CHECK: not reused: the loop cannot be given one entry and one back edge
define void @entered_indirectly(ptr noalias %a, ptr noalias %x, i64 %n, ptr %target) {
entry:
  indirectbr ptr %target, [label %loop, label %done]
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add nsw i64 %i, 1
  %left.at = getelementptr inbounds double, ptr %a, i64 %i
  %right.at = getelementptr inbounds double, ptr %a, i64 %next
  %left = load double, ptr %left.at
  %right = load double, ptr %right.at
  %p = call double @llvm.cos.f64(double %left)
  %q = call double @llvm.cos.f64(double %right)
  %difference = fsub double %q, %p
  %out = getelementptr inbounds double, ptr %x, i64 %i
  store double %difference, ptr %out
  %more = icmp slt i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

; CHECK: not reused: the loop has been vectorised already
define void @remainder(ptr noalias %a, ptr noalias %x, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add nsw i64 %i, 1
  %left.at = getelementptr inbounds double, ptr %a, i64 %i
  %right.at = getelementptr inbounds double, ptr %a, i64 %next
  %left = load double, ptr %left.at
  %right = load double, ptr %right.at
  %p = call double @llvm.cos.f64(double %left)
  %q = call double @llvm.cos.f64(double %right)
  %difference = fsub double %q, %p
  %out = getelementptr inbounds double, ptr %x, i64 %i
  store double %difference, ptr %out
  %more = icmp slt i64 %next, %n
  br i1 %more, label %loop, label %done, !llvm.loop !0
done:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.isvectorized", i32 1}

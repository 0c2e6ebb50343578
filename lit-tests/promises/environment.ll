; Without strictfp, the scalar passes neither merge nor move arithmetic across a change of the environment, be it made
; by the function or by one that it calls.
; RUN: for pass in reassoc gvn vdcm 'expand<budget=100>' 'osr<force>' 'relief<registers=1>'; do \
; RUN:   %opt -passes="semel-$pass" -S %s | FileCheck %s || exit 1; done
; RUN: %opt -passes=semel-gvn -pass-remarks-missed=semel -S %s 2>&1 | FileCheck %s --check-prefix=STEADY
; STEADY-COUNT-4: not changed: the function, or one that it calls, uses the floating-point flags or sets a mode
target triple = "x86_64-unknown-linux-gnu"

declare void @llvm.set.rounding(i32)
declare void @_FortranAfeclearexcept(i32) nounwind willreturn
declare i32 @fesetround(i32)
declare void @elsewhere()

; CHECK-LABEL: @up_and_down(
; CHECK: call double @llvm.nearbyint
; CHECK: set.rounding(i32 3)
; CHECK: call double @llvm.nearbyint
define double @up_and_down(double %x) {
  call void @llvm.set.rounding(i32 2)
  %up = call double @llvm.nearbyint.f64(double %x)
  call void @llvm.set.rounding(i32 3)
  %down = call double @llvm.nearbyint.f64(double %x)
  %sum = fadd double %up, %down
  %more = fadd double %sum, %x
  ret double %more
}

; CHECK-LABEL: @flag_of_each_iteration(
; CHECK: call void @_FortranAfeclearexcept
; CHECK-NEXT: fdiv
define void @flag_of_each_iteration(double %x, double %y, ptr %o, i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  call void @_FortranAfeclearexcept(i32 4)
  %q = fdiv double %x, %y
  store volatile double %q, ptr %o
  %next = add i32 %i, 1
  %again = icmp slt i32 %next, %n
  br i1 %again, label %loop, label %done
done:
  ret void
}

define void @round_up() {
  call i32 @fesetround(i32 2048)
  ret void
}

; CHECK-LABEL: @through_a_callee(
; CHECK: fdiv
; CHECK: call void @round_up
; CHECK-NEXT: fdiv
define double @through_a_callee(double %x, double %y, i1 %p, ptr %o) {
entry:
  br i1 %p, label %first, label %join
first:
  %a = fdiv double %x, %y
  store double %a, ptr %o
  br label %join
join:
  call void @round_up()
  %b = fdiv double %x, %y
  ret double %b
}

; CHECK-LABEL: @converted_early(
; CHECK: fptrunc
; CHECK: set.rounding
; CHECK-NOT: fptrunc
; CHECK: ret void
define void @converted_early(double %x, ptr %o, i1 %p) {
entry:
  %a = fptrunc double %x to float
  br label %change
change:
  call void @llvm.set.rounding(i32 2)
  call void @elsewhere()
  br i1 %p, label %change, label %use
use:
  store volatile float %a, ptr %o
  store volatile double %x, ptr %o
  ret void
}

; The loop before it may never end, and then the division never happens.
; CHECK-LABEL: @behind_an_endless_loop(
; CHECK: wait:
; CHECK: done:
; CHECK: fdiv
define double @behind_an_endless_loop(double %x, double %y, i1 %p, ptr %o) {
entry:
  br i1 %p, label %first, label %wait
first:
  %a = fdiv double %x, %y
  store double %a, ptr %o
  br label %wait
wait:
  %ready = load atomic i8, ptr %o monotonic, align 1
  %again = icmp eq i8 %ready, 0
  br i1 %again, label %wait, label %done
done:
  %b = fdiv double %x, %y
  ret double %b
}

; STEADY-LABEL: @steady(
; STEADY: fdiv
; STEADY-NOT: fdiv
; STEADY: ret double
define double @steady(double %x, double %y) {
  %a = fdiv double %x, %y
  call void @elsewhere()
  %b = fdiv double %x, %y
  %sum = fadd double %a, %b
  ret double %sum
}

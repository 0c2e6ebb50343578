; What new instructions may promise, what is looked through, and what is a barrier.
; RUN: %opt -passes=semel-reassoc -S %s | FileCheck %s
declare void @use(...)

; CHECK-LABEL: @wrap_flags_go(
; CHECK-NEXT: [[PART:%.*]] = add i32 %a, %b
; CHECK-NEXT: = add i32 [[PART]], %x
; CHECK-NEXT: = add i32 [[PART]], %y
; CHECK-NEXT: call
define void @wrap_flags_go(i32 %a, i32 %b, i32 %x, i32 %y) {
  %1 = add nsw nuw i32 %a, %x
  %2 = add nsw nuw i32 %1, %b
  %3 = add nsw nuw i32 %b, %y
  %4 = or disjoint i32 %3, %a
  call void (...) @use(i32 %2, i32 %4)
  ret void
}

; CHECK-LABEL: @plain_or_is_no_sum(
; CHECK-NOT: regrouped
define void @plain_or_is_no_sum(i32 %a, i32 %b, i32 %x, i32 %y) {
  %1 = add i32 %a, %x
  %2 = add i32 %1, %b
  %3 = add i32 %b, %y
  %4 = or i32 %3, %a
  call void (...) @use(i32 %2, i32 %4)
  ret void
}

; CHECK-LABEL: @only_common_flags_stay(
; CHECK-COUNT-3: = fadd reassoc nsz <2 x float>
; CHECK-NEXT: call
define void @only_common_flags_stay(<2 x float> %a, <2 x float> %b, <2 x float> %x, <2 x float> %y) {
  %1 = fadd fast <2 x float> %a, %x
  %2 = fadd fast <2 x float> %1, %b
  %3 = fadd reassoc nsz <2 x float> %b, %y
  %4 = fadd fast <2 x float> %3, %a
  call void (...) @use(<2 x float> %2, <2 x float> %4)
  ret void
}

; CHECK-LABEL: @barriers(
; CHECK-NOT: regrouped
define void @barriers(float %a, float %b, float %x, float %y, float %z) {
  %1 = fadd fast float %a, %x
  %2 = fadd fast float %1, %b
  %inner = fadd fast float %b, %y
  %parenthesised = call fast float @llvm.arithmetic.fence.f32(float %inner)
  %3 = fadd fast float %parenthesised, %a
  %signed_zeros = fadd reassoc float %b, %z
  %4 = fadd fast float %signed_zeros, %a
  call void (...) @use(float %2, float %3, float %4)
  ret void
}

; CHECK-LABEL: @through_a_widening_cast(
; CHECK: [[PART:%.*]] = add i32 %wide.a, %wide.b
; CHECK-NOT: i8
; CHECK: ret
define void @through_a_widening_cast(i8 %a, i8 %b, i32 %x, i32 %y) {
  %wide.a = zext i8 %a to i32
  %wide.b = zext i8 %b to i32
  %1 = add i32 %wide.a, %x
  %2 = add i32 %1, %wide.b
  %narrow = add nuw i8 %a, %b
  %wide = zext i8 %narrow to i32
  %3 = add i32 %wide, %y
  call void (...) @use(i32 %2, i32 %3)
  ret void
}

; CHECK-LABEL: @narrow_sum_may_wrap(
; CHECK-NOT: regrouped
define void @narrow_sum_may_wrap(i8 %a, i8 %b, i32 %x, i32 %y) {
  %wide.a = zext i8 %a to i32
  %wide.b = zext i8 %b to i32
  %1 = add i32 %wide.a, %x
  %2 = add i32 %1, %wide.b
  %narrow = add nsw i8 %a, %b
  %wide = zext i8 %narrow to i32
  %3 = add i32 %wide, %y
  call void (...) @use(i32 %2, i32 %3)
  ret void
}

; CHECK-LABEL: @multiplier_may_be_undef(
; CHECK: [[FROZEN:%.*]] = freeze i64 %b
; CHECK: mul i64 [[FROZEN]], %c
; CHECK: loop:
; CHECK: mul i64 [[FROZEN]], %x
define void @multiplier_may_be_undef(ptr %p, i64 %a, i64 %b, i64 %c) {
entry:
  br label %loop
loop:
  %x = load volatile i64, ptr %p
  %sum = add i64 %x, %c
  %product = mul i64 %sum, %b
  %result = add i64 %product, %a
  store i64 %result, ptr %p
  br label %loop
}

; CHECK-LABEL: @loop_that_esr_rewrote(
; CHECK-NOT: regrouped
define void @loop_that_esr_rewrote(ptr %p, i64 %a, i64 %b) {
entry:
  br label %loop
loop:
  %x = load volatile i64, ptr %p
  %sum = add i64 %x, %a
  %result = add i64 %sum, %b
  store i64 %result, ptr %p
  br label %loop, !llvm.loop !0
}

; CHECK-LABEL: @invariant_of_an_invoke(
; CHECK-NEXT: entry:
; CHECK-NEXT: invoke
define void @invariant_of_an_invoke(ptr %p, ptr %f, i64 %b) personality ptr @use {
entry:
  %a = invoke i64 %f() to label %loop unwind label %pad
loop:
  %x = load volatile i64, ptr %p
  %sum = add i64 %x, %a
  %result = add i64 %sum, %b
  store i64 %result, ptr %p
  br label %loop
pad:
  %exception = landingpad { ptr, i32 } cleanup
  ret void
unreachable:
  %itself = add i64 %itself, %b
  br label %unreachable
}

!0 = distinct !{!0, !1}
!1 = !{!"semel.esr.done", i32 1}

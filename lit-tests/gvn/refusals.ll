; What only looks equal, and what a merged instruction may no longer promise.
; RUN: for numbering in scc hash partition; do \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering>" -S %s | FileCheck %s || exit 1; \
; RUN: done
; RUN: %opt -passes=semel-gvn -pass-remarks-missed=semel -disable-output %s 2>&1 | FileCheck %s --check-prefix=REMARK

declare void @use(...)
declare i1 @more()
declare i32 @vote(i32) convergent memory(none)
declare i32 @save(ptr) returns_twice

; CHECK-LABEL: @floating_point_identities(
; CHECK: @use(double %a, double %b, double %c)
define void @floating_point_identities(double %x) {
  %a = fsub double %x, %x
  %b = fmul double %x, 0.0
  %c = fadd double %x, 0.0
  call void (...) @use(double %a, double %b, double %c)
  ret void
}

; CHECK-LABEL: @not_commutative(
; CHECK: @use(i32 %a, i32 %b, i1 %c, i1 %d, i1 %c)
define void @not_commutative(i32 %x, i32 %y) {
  %a = sub i32 %x, %y
  %b = sub i32 %y, %x
  %c = icmp slt i32 %x, %y
  %d = icmp slt i32 %y, %x
  %e = icmp sgt i32 %y, %x
  call void (...) @use(i32 %a, i32 %b, i1 %c, i1 %d, i1 %e)
  ret void
}

; CHECK-LABEL: @not_functions(
; CHECK: @use(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e, i32 %f, ptr %g, ptr %h)
define void @not_functions(i32 %x) {
  %g = alloca i32
  %h = alloca i32
  %a = freeze i32 %x
  %b = freeze i32 %x
  %c = call i32 @vote(i32 %x)
  %d = call i32 @vote(i32 %x)
  %e = call i32 asm "", "=r,0"(i32 %x) memory(none)
  %f = call i32 asm "", "=r,0"(i32 %x) memory(none)
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e, i32 %f, ptr %g, ptr %h)
  ret void
}

; CHECK-LABEL: @common_flags(
; CHECK-NEXT: %a = add nuw i32 %x, %y
; CHECK-NEXT: %c = fmul nnan float %f, %f
; CHECK-NEXT: %e = load ptr, ptr %p, align 8{{$}}
; CHECK-NEXT: @use(i32 %a, i32 %a, float %c, float %c, ptr %e, ptr %e)
define void @common_flags(i32 %x, i32 %y, float %f, ptr %p) {
  %a = add nuw nsw i32 %x, %y
  %b = add nuw i32 %x, %y
  %c = fmul fast float %f, %f
  %d = fmul nnan float %f, %f
  %e = load ptr, ptr %p, !nonnull !{}
  %g = load ptr, ptr %p
  call void (...) @use(i32 %a, i32 %b, float %c, float %d, ptr %e, ptr %g)
  ret void
}

; The phi stands for the last addition, and so both of its inputs do.
; CHECK-LABEL: @flags_behind_a_phi(
; CHECK: %a = add i32 %x, %y
; CHECK: %b = add i32 %x, %y
; CHECK: @use(i32 %joined, i32 %joined)
define void @flags_behind_a_phi(i1 %c, i32 %x, i32 %y) {
  br i1 %c, label %left, label %right
left:
  %a = add nsw i32 %x, %y
  br label %join
right:
  %b = add nuw i32 %x, %y
  br label %join
join:
  %joined = phi i32 [ %a, %left ], [ %b, %right ]
  %last = add i32 %x, %y
  call void (...) @use(i32 %joined, i32 %last)
  ret void
}

; CHECK-LABEL: @after_a_phi_of_a_target_type(
; CHECK: ret i32 %i
define i32 @after_a_phi_of_a_target_type(target("spirv.Event") %a, target("spirv.Event") %b) {
entry:
  br label %loop
loop:
  %event = phi target("spirv.Event") [ %a, %entry ], [ %b, %loop ]
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret i32 %i
}

; CHECK-LABEL: @returns_twice(
; CHECK: @use(i32 %a, i32 %b)
; REMARK: not analysed: the function calls one that returns twice
define void @returns_twice(ptr %buffer, i32 %x) {
  %a = mul i32 %x, %x
  %first = call i32 @save(ptr %buffer)
  %b = mul i32 %x, %x
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @left_alone(
; CHECK: @use(i32 %a, i32 %b)
define void @left_alone(i32 %x) noinline optnone {
  %a = mul i32 %x, %x
  %b = mul i32 %x, %x
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @fast_math_on_a_phi(
; CHECK: %joined = phi double
; CHECK: ret double %joined
define double @fast_math_on_a_phi(i1 %c, double %x, double %y) {
  br i1 %c, label %left, label %right
left:
  %a = fadd double %x, %y
  br label %join
right:
  %b = fadd double %x, %y
  br label %join
join:
  %joined = phi fast double [ %a, %left ], [ %b, %right ]
  call void (...) @use(double %joined)
  %strict = fadd double %x, %y
  ret double %strict
}

; CHECK-LABEL: @promise_about_one_argument(
; CHECK: @use(i32 %a, i32 %b)
define void @promise_about_one_argument(i32 %x, i32 %y) {
  %a = call i32 @llvm.umax.i32(i32 range(i32 0, 10) %x, i32 %y)
  %b = call i32 @llvm.umax.i32(i32 range(i32 0, 10) %y, i32 %x)
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; Partial redundancies that must stay, or are not worth removing.
; RUN: %opt -passes=semel-vdcm -S %s | FileCheck %s
; RUN: %opt -passes='semel-vdcm<numbering=lexical>' -S %s | FileCheck %s
; RUN: %opt -passes=semel-vdcm -pass-remarks-missed=semel -disable-output %s 2>&1 | FileCheck %s --check-prefix=REMARK

declare void @use(...) nounwind willreturn memory(inaccessiblemem: readwrite)
declare i1 @more() nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @may_throw() memory(inaccessiblemem: readwrite)
declare i32 @personality(...)

; CHECK-LABEL: @would_lengthen_a_path(
; CHECK-NOT: moved
; CHECK: %again = mul
define i32 @would_lengthen_a_path(i1 %p, i1 %q, i32 %x) {
  br i1 %p, label %computes, label %join
computes:
  %first = mul i32 %x, %x
  call void (...) @use(i32 %first)
  br label %join
join:
  br i1 %q, label %needs, label %exit
needs:
  %again = mul i32 %x, %x
  ret i32 %again
exit:
  ret i32 0
}

; CHECK-LABEL: @behind_a_loop_that_may_not_end(
; CHECK-NOT: moved
; CHECK: %again = udiv
define i32 @behind_a_loop_that_may_not_end(i1 %p, i32 %x, i32 %y) {
  br i1 %p, label %computes, label %join
computes:
  %first = udiv i32 %x, %y
  call void (...) @use(i32 %first)
  br label %join
join:
  br label %wait
wait:
  %waits = call i1 @more()
  br i1 %waits, label %wait, label %exit
exit:
  %again = udiv i32 %x, %y
  ret i32 %again
}

; CHECK-LABEL: @before_its_lifetime(
; CHECK: join:
; CHECK-NEXT: call void @llvm.lifetime.start
; CHECK-NEXT: %again = load
define i32 @before_its_lifetime(i1 %p) {
  %slot = alloca i32
  br i1 %p, label %computes, label %join
computes:
  call void @llvm.lifetime.start.p0(i64 4, ptr %slot)
  store i32 1, ptr %slot
  %first = load i32, ptr %slot
  call void (...) @use(i32 %first)
  call void @llvm.lifetime.end.p0(i64 4, ptr %slot)
  br label %join
join:
  call void @llvm.lifetime.start.p0(i64 4, ptr %slot)
  %again = load i32, ptr %slot
  ret i32 %again
}

; CHECK-LABEL: @indirect_edge(
; CHECK: join:
; CHECK-NEXT: %again = mul
; REMARK: mul not moved: it would go on an edge that cannot be split
define i32 @indirect_edge(ptr %target, i32 %x) {
  indirectbr ptr %target, [label %computes, label %join]
computes:
  %first = mul i32 %x, %x
  call void (...) @use(i32 %first)
  br label %join
join:
  %again = mul i32 %x, %x
  ret i32 %again
}

; CHECK-LABEL: @unwinding_edge(
; CHECK: landingpad
; CHECK: %again = mul
; REMARK: mul not moved: it would go on an edge that cannot be split
define i32 @unwinding_edge(i32 %x) personality ptr @personality {
  invoke void @may_throw() to label %computes unwind label %pad
computes:
  %first = mul i32 %x, %x
  invoke void @may_throw() to label %exit unwind label %pad
pad:
  %caught = landingpad { ptr, i32 } cleanup
  %again = mul i32 %x, %x
  ret i32 %again
exit:
  ret i32 %first
}

; CHECK-LABEL: @would_grow(
; CHECK: join:
; CHECK-NEXT: %again = mul
; REMARK: mul not moved: the code would grow
define i32 @would_grow(i32 %way, i32 %x) optsize {
  switch i32 %way, label %computes [ i32 0, label %left  i32 1, label %right ]
computes:
  %first = mul i32 %x, %x
  call void (...) @use(i32 %first)
  br label %join
left:
  br label %join
right:
  br label %join
join:
  %again = mul i32 %x, %x
  ret i32 %again
}

; The phi stands for a sum that may wrap, and so do both of its inputs.
; CHECK-LABEL: @common_flags(
; CHECK: %again.moved = add nuw i32 %x, %y
; CHECK: %first = add i32 %x, %y
define i32 @common_flags(i1 %p, i32 %x, i32 %y) {
  br i1 %p, label %computes, label %join
computes:
  %first = add nsw i32 %x, %y
  call void (...) @use(i32 %first)
  br label %join
join:
  %again = add nuw i32 %x, %y
  ret i32 %again
}

; Every numbering follows values through memory.
; RUN: for numbering in scc hash partition; do \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering>" -S %s | FileCheck %s || exit 1; \
; RUN: done

@text = external global [16 x i8]
@flag = external global i32

declare void @use(...)
declare void @unknown()
declare i1 @more() memory(inaccessiblemem: readwrite)
declare i32 @length(ptr) memory(argmem: read)

; CHECK-LABEL: @repeated_load(
; CHECK: @use(i32 %a, i32 %a)
define void @repeated_load(ptr %p, ptr noalias %q) {
  %a = load i32, ptr %p
  store i32 0, ptr %q
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @forwarded(
; CHECK: ret i32 %v
define i32 @forwarded(ptr %p, i64 %i, i32 %v) {
  %to = getelementptr i32, ptr %p, i64 %i
  store i32 %v, ptr %to
  %from = getelementptr i32, ptr %p, i64 %i
  %a = load i32, ptr %from
  ret i32 %a
}

; CHECK-LABEL: @stored_twice(
; CHECK-NEXT: store i32 %v, ptr %p
; CHECK-NEXT: store i32 0, ptr %q
; CHECK-NEXT: ret void
define void @stored_twice(ptr %p, ptr noalias %q, i32 %v) {
  store i32 %v, ptr %p
  store i32 0, ptr %q
  store i32 %v, ptr %p
  ret void
}

; CHECK-LABEL: @read_only_call(
; CHECK: @use(i32 %a, i32 %a, i32 %c)
define void @read_only_call(ptr %p, ptr noalias %q) {
  %a = call i32 @length(ptr %p)
  store i8 0, ptr %q
  %b = call i32 @length(ptr %p)
  store i8 0, ptr %p
  %c = call i32 @length(ptr %p)
  call void (...) @use(i32 %a, i32 %b, i32 %c)
  ret void
}

; CHECK-LABEL: @stored_on_both_sides(
; CHECK: %a.phi = phi i32 [ %y, %right ], [ %x, %left ]
; CHECK-NEXT: ret i32 %a.phi
define i32 @stored_on_both_sides(i1 %c, ptr %p, i32 %x, i32 %y) {
  br i1 %c, label %left, label %right
left:
  store i32 %x, ptr %p
  br label %join
right:
  store i32 %y, ptr %p
  br label %join
join:
  %a = load i32, ptr %p
  ret i32 %a
}

; CHECK-LABEL: @may_have_changed(
; CHECK: @use(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e)
define void @may_have_changed(ptr %p, ptr %q) {
  %a = load i32, ptr %p
  store i32 0, ptr %q
  %b = load i32, ptr %p
  call void @unknown()
  %c = load i32, ptr %p
  %inside = getelementptr i8, ptr %p, i64 3
  store i8 1, ptr %inside
  %d = load i32, ptr %p
  fence acquire
  %e = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e)
  ret void
}

; CHECK-LABEL: @volatile_and_atomic(
; CHECK: store volatile i32 %b, ptr %p
; CHECK: @use(i32 %a, i32 %b, i32 %c, i32 %d)
define void @volatile_and_atomic(ptr %p) {
  %a = load volatile i32, ptr %p
  %b = load volatile i32, ptr %p
  store volatile i32 %b, ptr %p
  %c = load atomic i32, ptr %p monotonic, align 4
  %d = load atomic i32, ptr %p monotonic, align 4
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d)
  ret void
}

; The store restores the value after a write of another type, which its own tag says cannot alias.
; CHECK-LABEL: @restoring_store(
; CHECK: store i32 %a, ptr %p
define void @restoring_store(ptr %p, ptr %q) {
  %a = load i32, ptr %p, !tbaa !2
  store float 1.0, ptr %q, !tbaa !4
  store i32 %a, ptr %p, !tbaa !2
  ret void
}

; CHECK-LABEL: @store_that_changes_the_type(
; CHECK-COUNT-2: store i32 %v, ptr %p
define void @store_that_changes_the_type(ptr %p, i32 %v) {
  store i32 %v, ptr %p, !tbaa !4
  store i32 %v, ptr %p, !tbaa !2
  ret void
}

; Another thread may write the text between the two atomic operations.
; CHECK-LABEL: @call_across_atomics(
; CHECK: @use(i32 %a, i32 %b)
define void @call_across_atomics() {
  %a = call i32 @length(ptr @text)
  store atomic i32 1, ptr @flag seq_cst, align 4
  %answer = load atomic i32, ptr @flag seq_cst, align 4
  %b = call i32 @length(ptr @text)
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; An inlined function's restrict holds for one call. One that only stores may write what a later one loads.
; CHECK-LABEL: @scope_of_one_iteration(
; CHECK: %inside = load i32, ptr %p
define i32 @scope_of_one_iteration(ptr %p, ptr %q) {
entry:
  %before = load i32, ptr %p
  br label %loop
loop:
  call void @llvm.experimental.noalias.scope.decl(metadata !5)
  %stores = call i1 @more()
  br i1 %stores, label %write, label %read
write:
  store i32 7, ptr %q, !noalias !5
  br label %loop
read:
  %inside = load i32, ptr %p, !alias.scope !5
  %change = sub i32 %inside, %before
  ret i32 %change
}

!0 = !{!"root"}
!1 = !{!"int", !0, i64 0}
!2 = !{!1, !1, i64 0}
!3 = !{!"float", !0, i64 0}
!4 = !{!3, !3, i64 0}
!5 = !{!6}
!6 = distinct !{!6, !7}
!7 = distinct !{!7}

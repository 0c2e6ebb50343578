; Cheap values stay where the back end would make more instructions of them anywhere else.
; RUN: %opt -mtriple=x86_64 -passes=semel-vdcm -S %s | FileCheck %s --check-prefixes=CHECK,X86
; RUN: %opt -mtriple=aarch64 -passes=semel-vdcm -S %s | FileCheck %s --check-prefixes=CHECK,ARM
; RUN: %opt -mtriple=x86_64 -passes=semel-vdcm -pass-remarks-missed=semel -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=REMARK

declare void @use(...) nounwind willreturn memory(inaccessiblemem: readwrite)

; CHECK-LABEL: @compared_in_memory(
; CHECK: join:
; X86-NEXT: %again = load
; ARM-NEXT: %again.phi = phi
; REMARK: load not moved: here it is part of another instruction
define i1 @compared_in_memory(i1 %c, ptr %p) {
  br i1 %c, label %computes, label %join
computes:
  %first = load i32, ptr %p
  call void (...) @use(i32 %first)
  br label %join
join:
  %again = load i32, ptr %p
  %is.seven = icmp eq i32 %again, 7
  ret i1 %is.seven
}

; CHECK-LABEL: @rarely_repeated(
; CHECK: join:
; CHECK-NEXT: %quotient.phi = phi
; CHECK-NEXT: %sum = add
; REMARK: add not moved: it is cheap, and the paths that repeat it are rare
define void @rarely_repeated(i1 %c, i32 %x, i32 %y) {
  br i1 %c, label %computes, label %join, !prof !{!"branch_weights", i32 1, i32 99}
computes:
  %a = add i32 %x, %y
  %b = call i32 @costly(i32 %x)
  call void (...) @use(i32 %a, i32 %b)
  br label %join
join:
  %sum = add i32 %x, %y
  %quotient = call i32 @costly(i32 %x)
  call void (...) @use(i32 %sum, i32 %quotient)
  ret void
}

declare i32 @costly(i32) nounwind willreturn memory(none)

; The address is in a register for the call. Later it folds into the store, and need not live that long.
; CHECK-LABEL: @address_for_a_call(
; CHECK: store i32 0, ptr %field
; CHECK: store i32 1, ptr %later
define void @address_for_a_call(i1 %c, ptr %p) {
  %field = getelementptr i8, ptr %p, i64 8
  store i32 0, ptr %field
  %argument = getelementptr i8, ptr %p, i64 8
  call void (...) @use(ptr %argument)
  br i1 %c, label %writes, label %exit
writes:
  %later = getelementptr i8, ptr %p, i64 8
  store i32 1, ptr %later
  br label %exit
exit:
  ret void
}

; CHECK-LABEL: @steps_with_the_counter(
; CHECK: latch:
; CHECK-NEXT: %row = mul
; REMARK: mul not moved: it steps with a loop's counter
define void @steps_with_the_counter(i1 %c, i64 %stride, i64 %n) {
entry:
  br label %loop
loop:
  %j = phi i64 [ 0, %entry ], [ %next, %latch ]
  br i1 %c, label %computes, label %latch
computes:
  %first = mul i64 %j, %stride
  call void (...) @use(i64 %first)
  br label %latch
latch:
  %row = mul i64 %j, %stride
  call void (...) @use(i64 %row)
  %next = add i64 %j, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

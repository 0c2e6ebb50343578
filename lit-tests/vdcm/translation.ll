; Expressions and addresses are rewritten for each input of a phi or a select.
; RUN: %opt -passes=semel-vdcm -S %s | FileCheck %s --check-prefixes=CHECK,MOTION
; RUN: %opt -passes=semel-gvn -S %s | FileCheck %s --check-prefixes=CHECK,REMOVAL

declare void @use(...) nounwind willreturn memory(inaccessiblemem: readwrite)
declare i1 @more() nounwind willreturn memory(inaccessiblemem: readwrite)

; CHECK-LABEL: @on_both_edges(
; CHECK: %again.phi = phi i32 [ %b, %right ], [ %a, %left ]
; CHECK-NEXT: ret i32 %again.phi
define i32 @on_both_edges(i1 %p, i32 %x, i32 %y, i32 %z) {
  br i1 %p, label %left, label %right
left:
  %a = mul i32 %x, %z
  call void (...) @use(i32 %a)
  br label %join
right:
  %b = mul i32 %z, %y
  call void (...) @use(i32 %b)
  br label %join
join:
  %either = phi i32 [ %x, %left ], [ %y, %right ]
  %again = mul i32 %either, %z
  ret i32 %again
}

; CHECK-LABEL: @address_on_one_edge(
; CHECK: right:
; MOTION-NEXT: getelementptr i32, ptr %a, i64 %j
; MOTION-NEXT: load i32
; MOTION: phi i32 [ %again.moved, %right ], [ %v, %left ]
; REMOVAL: %again = load
define i32 @address_on_one_edge(i1 %p, ptr %a, i64 %i, i64 %j, i32 %v) {
  br i1 %p, label %left, label %right
left:
  %to = getelementptr i32, ptr %a, i64 %i
  store i32 %v, ptr %to
  br label %join
right:
  br label %join
join:
  %k = phi i64 [ %i, %left ], [ %j, %right ]
  %from = getelementptr i32, ptr %a, i64 %k
  %again = load i32, ptr %from
  ret i32 %again
}

; CHECK-LABEL: @through_a_select(
; CHECK: [[LEAST:%.*]] = select i1 %less, i32 %x, i32 %y
; CHECK-NEXT: ret i32 [[LEAST]]
define i32 @through_a_select(ptr %p, ptr %q) {
  %x = load i32, ptr %p
  %y = load i32, ptr %q
  %less = icmp slt i32 %x, %y
  %at = select i1 %less, ptr %p, ptr %q
  %least = load i32, ptr %at
  ret i32 %least
}

; CHECK-LABEL: @written_since(
; CHECK: %least = load i32, ptr %at
define i32 @written_since(ptr noalias %p, ptr %q, ptr %r) {
  %x = load i32, ptr %p
  %y = load i32, ptr %q
  %less = icmp slt i32 %x, %y
  %at = select i1 %less, ptr %p, ptr %q
  store i32 0, ptr %r
  %least = load i32, ptr %at
  ret i32 %least
}

; Reuse of the previous iteration's square is for semel-esr to decide.
; CHECK-LABEL: @not_round_a_loop(
; CHECK: %old = mul i32 %i, %i
define void @not_round_a_loop() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %old = mul i32 %i, %i
  %next = add i32 %i, 1
  %new = mul i32 %next, %next
  call void (...) @use(i32 %old, i32 %new)
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; A poison condition spoils one lane here, but would spoil all of a select between the two quotients.
; CHECK-LABEL: @poison_in_one_lane(
; CHECK: %again = fdiv
define <2 x float> @poison_in_one_lane(i1 %c, float %x, float %y, <2 x float> %v) {
  %with.x = insertelement <2 x float> %v, float %x, i32 0
  %a = fdiv <2 x float> %with.x, %v
  %with.y = insertelement <2 x float> %v, float %y, i32 0
  %b = fdiv <2 x float> %with.y, %v
  call void (...) @use(<2 x float> %a, <2 x float> %b)
  %either = select i1 %c, float %x, float %y
  %with.either = insertelement <2 x float> %v, float %either, i32 0
  %again = fdiv <2 x float> %with.either, %v
  ret <2 x float> %again
}

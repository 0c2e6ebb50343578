; Copies of the blocks from b2 to b5 must still add %d.0. In the first of them %d.3 holds the same value; in later ones not.
; RUN: %opt -passes=semel-expand -pass-remarks=semel %s 2>%t.remarks | lli | FileCheck %s
; RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
; REMARK: add removed
; CHECK: {{^}}1 7 4 9 {{$}}

define i8 @irreducible(i8 %x, i8 %y, i8 %z, ptr %p, ptr %q, ptr noalias %r) {
entry:
  br label %b0

b0:
  %d.0 = phi i8 [ %x, %entry ], [ %d.1, %b2 ]
  %e.0 = phi i8 [ %x, %entry ], [ %e.1, %b2 ]
  call void @probe(i8 1)
  %t6 = getelementptr i8, ptr %p, i8 %z
  %t7 = load i8, ptr %t6, align 1
  %t8 = getelementptr i8, ptr %q, i8 %t7
  %t9 = load i8, ptr %t8, align 1
  call void @probe(i8 %t9)
  %t12 = icmp ult i8 %d.0, %z
  br i1 %t12, label %b1, label %b2

b1:
  call void @probe(i8 1)
  switch i8 %z, label %b2 [
    i8 0, label %b3
    i8 1, label %b4
  ]

b2:
  %t31.phi = phi i8 [ %t31.phi2, %b5 ], [ %t9, %b1 ], [ %t9, %b0 ]
  %d.1 = phi i8 [ %d.0, %b1 ], [ %t31.phi2, %b5 ], [ %d.0, %b0 ]
  %e.1 = phi i8 [ %e.0, %b1 ], [ %t25, %b5 ], [ %e.0, %b0 ]
  %t17 = call i1 @coin()
  br i1 %t17, label %b0, label %b3

b3:
  %t31.phi1 = phi i8 [ %t31.phi, %b2 ], [ %t9, %b1 ]
  %d.2 = phi i8 [ %d.1, %b2 ], [ %d.0, %b1 ]
  %e.2 = phi i8 [ %e.1, %b2 ], [ %e.0, %b1 ]
  switch i8 %d.2, label %b4 [
    i8 0, label %b6
    i8 1, label %b6
  ]

b4:
  %t31.phi2 = phi i8 [ %t31.phi2, %b4 ], [ %t31.phi1, %b3 ], [ %t9, %b1 ]
  %d.3 = phi i8 [ %d.2, %b3 ], [ %d.3, %b4 ], [ %d.0, %b1 ]
  %e.3 = phi i8 [ %e.2, %b3 ], [ %e.3, %b4 ], [ %e.0, %b1 ]
  %t19 = call i1 @coin()
  br i1 %t19, label %b4, label %b5

b5:
  %t22 = add i8 %d.3, %d.0
  %t25 = add i8 %e.3, %d.0
  call void @probe(i8 %t22)
  %t32 = call i1 @coin()
  br i1 %t32, label %b2, label %b6

b6:
  %t31.phi3 = phi i8 [ %t31.phi2, %b5 ], [ %t31.phi1, %b3 ], [ %t31.phi1, %b3 ]
  switch i8 1, label %b7 [
    i8 0, label %b7
    i8 1, label %b7
  ]

b7:
  ret i8 %t31.phi3
}

@coins = global i32 4
@format = constant [4 x i8] c"%d \00"
@zeros = global [2 x i8] zeroinitializer
@seven = global i8 7

declare i32 @printf(ptr, ...)

define void @probe(i8 %value) {
  %wide = zext i8 %value to i32
  call i32 (ptr, ...) @printf(ptr @format, i32 %wide)
  ret void
}

; Only the third is true.
define i1 @coin() {
  %left = load i32, ptr @coins
  %rest = lshr i32 %left, 1
  store i32 %rest, ptr @coins
  %side = trunc i32 %left to i1
  ret i1 %side
}

define i32 @main() {
  call i8 @irreducible(i8 2, i8 0, i8 1, ptr @zeros, ptr @seven, ptr null)
  ret i32 0
}

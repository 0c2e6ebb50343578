; Removing the empty loops frees no instruction that numbering has named, so no new one can be taken for it.
; RUN: %opt -passes=semel-vdcm -S %s | FileCheck %s
; CHECK-NOT: IH:
; CHECK: udiv i64 %w, %
; CHECK: udiv i64 %w, %

declare void @use(i64) nounwind willreturn
define i64 @f(i32 %x, i64 %w, i1 %c, i1 %d) {
entry:
  br i1 %c, label %A, label %B
A:
  %za = zext i32 %x to i64
  call void @use(i64 %za)
  br label %J
B:
  %zb = zext i32 %x to i64
  call void @use(i64 %zb)
  br label %J
J:
  br label %OH
OH:
  %i = phi i32 [0, %J], [%i1, %OL]
  br label %IH
IH:
  %j = phi i32 [0, %OH], [%j1, %IB]
  %p = phi i32 [0, %OH], [%p, %IB]
  br i1 %d, label %IC, label %IB
IC:
  %zl = zext i32 %x to i64
  br label %IB
IB:
  %j1 = add i32 %j, 1
  %cj = icmp ult i32 %j1, 10
  br i1 %cj, label %IH, label %OL
OL:
  %i1 = add i32 %i, 1
  %ci = icmp ult i32 %i1, 10
  br i1 %ci, label %OH, label %X
X:
  br i1 %d, label %C, label %D
C:
  %z3 = zext i32 %x to i64
  %f = udiv i64 %w, %z3
  call void @use(i64 %f)
  br label %E
D:
  br label %E
E:
  %z4 = zext i32 %x to i64
  %g = udiv i64 %w, %z4
  ret i64 %g
}

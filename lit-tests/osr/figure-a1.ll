; Figure A.1 becomes the two columns of figure A.2. By default the loop is left to the back end.
; RUN: %opt -passes='semel-osr<force;no-lftr>' -S %s | FileCheck %s --check-prefixes=CHECK,REDUCED
; RUN: %opt -passes='semel-osr<force>' -S %s -o %t.ll
; RUN: FileCheck %s --check-prefixes=CHECK,TEST < %t.ll
; RUN: lli %t.ll
; RUN: %opt -passes=semel-osr -S %s | FileCheck %s --check-prefix=DEFAULT

; CHECK-LABEL: define float @sum(
; TEST:         [[END:%.*]] = getelementptr i8, ptr %a, i64 400
; CHECK:      L:
; CHECK-NEXT:   [[T5:%.*]] = phi ptr [ %a, %entry ], [ [[NEXT:%.*]], %L ]
; CHECK-NEXT:   %sum1 = phi
; REDUCED-NEXT: %i1 = phi
; CHECK-NEXT:   load float, ptr [[T5]]
; CHECK-NEXT:   fadd
; CHECK-NEXT:   [[NEXT]] = getelementptr i8, ptr [[T5]], i64 4
; REDUCED-NEXT: %i2 = add
; REDUCED-NEXT: icmp sle i64 %i2, 100
; TEST-NEXT:    icmp ne ptr [[NEXT]], [[END]]
; DEFAULT:      %t2 = mul i64 %t1, 4
define float @sum(ptr noundef %a) {
entry:
  br label %L
L:
  %sum1 = phi float [ 0.0, %entry ], [ %sum2, %L ]
  %i1 = phi i64 [ 1, %entry ], [ %i2, %L ]
  %t1 = sub i64 %i1, 1
  %t2 = mul i64 %t1, 4
  %t3 = getelementptr i8, ptr %a, i64 %t2
  %t4 = load float, ptr %t3
  %sum2 = fadd float %sum1, %t4
  %i2 = add i64 %i1, 1
  %more = icmp sle i64 %i2, 100
  br i1 %more, label %L, label %done
done:
  ret float %sum2
}

@ones = constant <101 x float> splat (float 1.0)

define i32 @main() {
  %sum = call float @sum(ptr @ones)
  %wrong = fcmp une float %sum, 100.0
  %status = zext i1 %wrong to i32
  ret i32 %status
}

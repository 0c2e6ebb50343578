; Terms cancel only where they can be neither infinite nor NaN.
; RUN: %opt -passes=semel-reassoc -S %s | FileCheck %s

; CHECK-LABEL: @may_be_infinite(
; CHECK: fsub
define double @may_be_infinite(double %x, double %y) {
  %sum = fadd reassoc nsz double %x, %y
  %rest = fsub reassoc nsz double %sum, %x
  ret double %rest
}

; CHECK-LABEL: @finite(
; CHECK-NEXT: ret double %y
define double @finite(double %x, double %y) {
  %sum = fadd reassoc nsz nnan ninf double %x, %y
  %rest = fsub reassoc nsz nnan ninf double %sum, %x
  ret double %rest
}

; RUN: every-pass check %s %t
; REQUIRES: llvm-22
; CHECK: [[PLAIN:%[ab]]] = icmp ult i32 %x, %y
; CHECK: ret i1 [[PLAIN]]
; Must hold afterwards: the returned value does not come from an `icmp samesign`. Needs LLVM 20 or later.
define i1 @compare_twice(i32 %x, i32 %y, ptr %out) {
  %a = icmp samesign ult i32 %x, %y
  store i1 %a, ptr %out
  %b = icmp ult i32 %x, %y
  ret i1 %b
}

; RUN: every-pass run %s %t
; Right result: exit 0. %near has the address of %target but belongs to %other, so the store
; through %real must not be rewritten to go through %near.
@slot = global ptr null
@gap = global i64 0

define i32 @main() {
  %other = alloca [4 x i32]
  %target = alloca i32
  %t = ptrtoint ptr %target to i64
  %o = ptrtoint ptr %other to i64
  %d = sub i64 %t, %o
  store volatile i64 %d, ptr @gap
  store volatile ptr %target, ptr @slot
  %off = load volatile i64, ptr @gap
  %near = getelementptr i8, ptr %other, i64 %off
  %real = load volatile ptr, ptr @slot
  store i32 1, ptr %target
  %same = icmp eq ptr %near, %real
  br i1 %same, label %write, label %differ
write:
  store i32 0, ptr %real
  %r = load i32, ptr %target
  ret i32 %r
differ:
  ret i32 2
}

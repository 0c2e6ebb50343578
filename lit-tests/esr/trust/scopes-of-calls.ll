; An alias scope that is declared in the loop holds for one iteration. Once the declaration has gone, no instruction may
; claim the scope, or unrolling would extend it to several.
; RUN: %opt -passes='semel-esr<force>' -pass-remarks=semel -S %s 2>&1 | FileCheck %s

; CHECK: reused fdiv
; CHECK: call void @put(ptr %p){{$}}
; CHECK: call void @put(ptr %q){{$}}
define void @scoped(ptr noalias %a, ptr noalias %o, ptr %p, ptr %q, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add nuw nsw i64 %i, 1
  %here = getelementptr float, ptr %a, i64 %i
  %there = getelementptr float, ptr %a, i64 %next
  %x = load float, ptr %here
  %y = load float, ptr %there
  %u = fdiv float 1.0, %x
  %v = fdiv float 1.0, %y
  %sum = fadd float %u, %v
  %out = getelementptr float, ptr %o, i64 %i
  store float %sum, ptr %out
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  call void @put(ptr %p), !alias.scope !0
  call void @put(ptr %q), !noalias !0
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

declare void @put(ptr) nosync nounwind willreturn memory(argmem: readwrite)

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

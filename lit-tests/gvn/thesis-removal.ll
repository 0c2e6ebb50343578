; The figures of chapters 2 and 5 of Simpson, "Value-Driven Redundancy Elimination", and which removal misses each.
; RUN: for numbering in scc hash partition; do \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering;removal=block>" -S %s \
; RUN:     | FileCheck %s --check-prefixes=ALL,BLOCK,NO-DOM,NO-AVAIL && \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering;removal=extended>" -S %s \
; RUN:     | FileCheck %s --check-prefixes=ALL,EXTENDED,NO-DOM,NO-AVAIL && \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering;removal=dominator>" -S %s \
; RUN:     | FileCheck %s --check-prefixes=ALL,EXTENDED,DOM,NO-AVAIL && \
; RUN:   %opt -passes="semel-gvn<numbering=$numbering;removal=avail>" -S %s \
; RUN:     | FileCheck %s --check-prefixes=ALL,EXTENDED,DOM,AVAIL || exit 1; \
; RUN: done

declare void @use(...)

; ALL-LABEL: @figure_2_4(
; BLOCK: @use(i32 %x0, i32 %x0)
; BLOCK: @use(i32 %u1, i32 %x1, i32 %x1)
; EXTENDED: @use(i32 %v0, i32 %v0)
; EXTENDED: @use(i32 %u0, i32 %w0, i32 %w0)
; NO-DOM: @use(i32 %u2, i32 %x2, i32 %x2, i32 %z0, i32 %u2)
; DOM: @use(i32 %u0, i32 %x2, i32 %x2, i32 %z0, i32 %u0)
define void @figure_2_4(i1 %p, i32 %a, i32 %b, i32 %c, i32 %d, i32 %e, i32 %f) {
B1:
  %u0 = add i32 %a, %b
  %v0 = add i32 %c, %d
  %w0 = add i32 %e, %f
  br i1 %p, label %B2, label %B3
B2:
  %x0 = add i32 %c, %d
  %y0 = add i32 %c, %d
  call void (...) @use(i32 %x0, i32 %y0)
  br label %B4
B3:
  %u1 = add i32 %a, %b
  %x1 = add i32 %e, %f
  %y1 = add i32 %e, %f
  call void (...) @use(i32 %u1, i32 %x1, i32 %y1)
  br label %B4
B4:
  %u2 = phi i32 [ %u0, %B2 ], [ %u1, %B3 ]
  %x2 = phi i32 [ %x0, %B2 ], [ %x1, %B3 ]
  %y2 = phi i32 [ %y0, %B2 ], [ %y1, %B3 ]
  %z0 = add i32 %u2, %y2
  %u3 = add i32 %a, %b
  call void (...) @use(i32 %u2, i32 %x2, i32 %y2, i32 %z0, i32 %u3)
  ret void
}

; ALL-LABEL: @figure_5_1(
; NO-DOM: ret i32 %z4
; DOM: ret i32 %z1
define i32 @figure_5_1(i1 %p, i32 %x, i32 %y) {
B1:
  %z1 = add i32 %x, %y
  call void (...) @use(i32 %z1)
  br i1 %p, label %B2, label %B3
B2:
  br label %B4
B3:
  br label %B4
B4:
  %z4 = add i32 %x, %y
  ret i32 %z4
}

; ALL-LABEL: @figure_5_2(
; ALL: B4:
; NO-AVAIL-NEXT: %z4 = add i32 %x, %y
; AVAIL-NEXT: %z4.phi = phi i32 [ %z3, %B3 ], [ %z2, %B2 ]
; AVAIL-NEXT: ret i32 %z4.phi
define i32 @figure_5_2(i1 %p, i32 %x, i32 %y) {
B1:
  br i1 %p, label %B2, label %B3
B2:
  %z2 = add i32 %x, %y
  call void (...) @use(i32 %z2)
  br label %B4
B3:
  %z3 = add i32 %x, %y
  call void (...) @use(i32 %z3)
  br label %B4
B4:
  %z4 = add i32 %x, %y
  ret i32 %z4
}

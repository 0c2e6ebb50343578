; RUN: every-pass check %s %t
; CHECK-LABEL: define void @deep_condition
; CHECK: call void @taken
; Must hold afterwards: the pass finishes at once (well under a second). The condition is a
; 40-level graph with 2^40 paths, so facts learnt from the branch need a visited set.
declare void @taken(i1)

define void @deep_condition(i1 %a0, i1 %b0) {
entry:
  %a1 = select i1 %a0, i1 %b0, i1 false
  %b1 = select i1 %b0, i1 %a0, i1 false
  %a2 = select i1 %a1, i1 %b1, i1 false
  %b2 = select i1 %b1, i1 %a1, i1 false
  %a3 = select i1 %a2, i1 %b2, i1 false
  %b3 = select i1 %b2, i1 %a2, i1 false
  %a4 = select i1 %a3, i1 %b3, i1 false
  %b4 = select i1 %b3, i1 %a3, i1 false
  %a5 = select i1 %a4, i1 %b4, i1 false
  %b5 = select i1 %b4, i1 %a4, i1 false
  %a6 = select i1 %a5, i1 %b5, i1 false
  %b6 = select i1 %b5, i1 %a5, i1 false
  %a7 = select i1 %a6, i1 %b6, i1 false
  %b7 = select i1 %b6, i1 %a6, i1 false
  %a8 = select i1 %a7, i1 %b7, i1 false
  %b8 = select i1 %b7, i1 %a7, i1 false
  %a9 = select i1 %a8, i1 %b8, i1 false
  %b9 = select i1 %b8, i1 %a8, i1 false
  %a10 = select i1 %a9, i1 %b9, i1 false
  %b10 = select i1 %b9, i1 %a9, i1 false
  %a11 = select i1 %a10, i1 %b10, i1 false
  %b11 = select i1 %b10, i1 %a10, i1 false
  %a12 = select i1 %a11, i1 %b11, i1 false
  %b12 = select i1 %b11, i1 %a11, i1 false
  %a13 = select i1 %a12, i1 %b12, i1 false
  %b13 = select i1 %b12, i1 %a12, i1 false
  %a14 = select i1 %a13, i1 %b13, i1 false
  %b14 = select i1 %b13, i1 %a13, i1 false
  %a15 = select i1 %a14, i1 %b14, i1 false
  %b15 = select i1 %b14, i1 %a14, i1 false
  %a16 = select i1 %a15, i1 %b15, i1 false
  %b16 = select i1 %b15, i1 %a15, i1 false
  %a17 = select i1 %a16, i1 %b16, i1 false
  %b17 = select i1 %b16, i1 %a16, i1 false
  %a18 = select i1 %a17, i1 %b17, i1 false
  %b18 = select i1 %b17, i1 %a17, i1 false
  %a19 = select i1 %a18, i1 %b18, i1 false
  %b19 = select i1 %b18, i1 %a18, i1 false
  %a20 = select i1 %a19, i1 %b19, i1 false
  %b20 = select i1 %b19, i1 %a19, i1 false
  %a21 = select i1 %a20, i1 %b20, i1 false
  %b21 = select i1 %b20, i1 %a20, i1 false
  %a22 = select i1 %a21, i1 %b21, i1 false
  %b22 = select i1 %b21, i1 %a21, i1 false
  %a23 = select i1 %a22, i1 %b22, i1 false
  %b23 = select i1 %b22, i1 %a22, i1 false
  %a24 = select i1 %a23, i1 %b23, i1 false
  %b24 = select i1 %b23, i1 %a23, i1 false
  %a25 = select i1 %a24, i1 %b24, i1 false
  %b25 = select i1 %b24, i1 %a24, i1 false
  %a26 = select i1 %a25, i1 %b25, i1 false
  %b26 = select i1 %b25, i1 %a25, i1 false
  %a27 = select i1 %a26, i1 %b26, i1 false
  %b27 = select i1 %b26, i1 %a26, i1 false
  %a28 = select i1 %a27, i1 %b27, i1 false
  %b28 = select i1 %b27, i1 %a27, i1 false
  %a29 = select i1 %a28, i1 %b28, i1 false
  %b29 = select i1 %b28, i1 %a28, i1 false
  %a30 = select i1 %a29, i1 %b29, i1 false
  %b30 = select i1 %b29, i1 %a29, i1 false
  %a31 = select i1 %a30, i1 %b30, i1 false
  %b31 = select i1 %b30, i1 %a30, i1 false
  %a32 = select i1 %a31, i1 %b31, i1 false
  %b32 = select i1 %b31, i1 %a31, i1 false
  %a33 = select i1 %a32, i1 %b32, i1 false
  %b33 = select i1 %b32, i1 %a32, i1 false
  %a34 = select i1 %a33, i1 %b33, i1 false
  %b34 = select i1 %b33, i1 %a33, i1 false
  %a35 = select i1 %a34, i1 %b34, i1 false
  %b35 = select i1 %b34, i1 %a34, i1 false
  %a36 = select i1 %a35, i1 %b35, i1 false
  %b36 = select i1 %b35, i1 %a35, i1 false
  %a37 = select i1 %a36, i1 %b36, i1 false
  %b37 = select i1 %b36, i1 %a36, i1 false
  %a38 = select i1 %a37, i1 %b37, i1 false
  %b38 = select i1 %b37, i1 %a37, i1 false
  %a39 = select i1 %a38, i1 %b38, i1 false
  %b39 = select i1 %b38, i1 %a38, i1 false
  %a40 = select i1 %a39, i1 %b39, i1 false
  %b40 = select i1 %b39, i1 %a39, i1 false
  br i1 %a40, label %yes, label %no
yes:
  call void @taken(i1 %b0)
  ret void
no:
  call void @taken(i1 %b40)
  ret void
}

; RUN: every-pass run %s %t
; Right result: exit 0. Each function computes one value twice, first with a flag that is false for
; the input (that poison is only stored), then without. A merged value must lose the flag.

@sink = global i64 0
@in = global i32 0

define i1 @with_nsw(i32 %x, i32 %y) noinline {
  %a = add nsw i32 %x, 1
  store i32 %a, ptr @sink
  %b = add i32 %x, 1
  %ok = icmp slt i32 %b, %x
  ret i1 %ok
}

define i1 @with_nuw(i32 %x, i32 %y) noinline {
  %a = add nuw i32 %x, %y
  store i32 %a, ptr @sink
  %b = add i32 %x, %y
  %ok = icmp ult i32 %b, %x
  ret i1 %ok
}

define i1 @with_exact(i32 %x, i32 %y) noinline {
  %a = lshr exact i32 %x, %y
  store i32 %a, ptr @sink
  %b = lshr i32 %x, %y
  %u = shl i32 %b, %y
  %ok = icmp ne i32 %u, %x
  ret i1 %ok
}

define i1 @with_disjoint(i32 %x, i32 %y) noinline {
  %a = or disjoint i32 %x, 3
  store i32 %a, ptr @sink
  %b = or i32 %x, 3
  %u = add i32 %b, 5
  %w = mul i32 %u, %y
  %ok = icmp eq i32 %w, 36
  ret i1 %ok
}

define i1 @with_nneg(i32 %x, i32 %y) noinline {
  %a = zext nneg i32 %x to i64
  store i64 %a, ptr @sink
  %b = zext i32 %x to i64
  %u = sext i32 %x to i64
  %ok = icmp ne i64 %b, %u
  ret i1 %ok
}

define i1 @with_trunc_nuw(i32 %x, i32 %y) noinline {
  %a = trunc nuw i32 %x to i8
  store i8 %a, ptr @sink
  %b = trunc i32 %x to i8
  %ok = icmp ult i8 %b, 100
  ret i1 %ok
}

define i32 @opaque(i32 %v) noinline {
  store volatile i32 %v, ptr @in
  %r = load volatile i32, ptr @in
  ret i32 %r
}

define i32 @main() {
  %x0 = call i32 @opaque(i32 2147483647)
  %y0 = call i32 @opaque(i32 0)
  %k0 = call i1 @with_nsw(i32 %x0, i32 %y0)
  %e0 = select i1 %k0, i32 0, i32 1
  %x1 = call i32 @opaque(i32 -1)
  %y1 = call i32 @opaque(i32 5)
  %k1 = call i1 @with_nuw(i32 %x1, i32 %y1)
  %e1 = select i1 %k1, i32 %e0, i32 2
  %x2 = call i32 @opaque(i32 13)
  %y2 = call i32 @opaque(i32 2)
  %k2 = call i1 @with_exact(i32 %x2, i32 %y2)
  %e2 = select i1 %k2, i32 %e1, i32 3
  %x3 = call i32 @opaque(i32 6)
  %y3 = call i32 @opaque(i32 3)
  %k3 = call i1 @with_disjoint(i32 %x3, i32 %y3)
  %e3 = select i1 %k3, i32 %e2, i32 4
  %x4 = call i32 @opaque(i32 -7)
  %y4 = call i32 @opaque(i32 0)
  %k4 = call i1 @with_nneg(i32 %x4, i32 %y4)
  %e4 = select i1 %k4, i32 %e3, i32 5
  %x5 = call i32 @opaque(i32 300)
  %y5 = call i32 @opaque(i32 0)
  %k5 = call i1 @with_trunc_nuw(i32 %x5, i32 %y5)
  %e5 = select i1 %k5, i32 %e4, i32 6
  ret i32 %e5
}

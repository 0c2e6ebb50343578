; The counter's last value does not fit in its type, but the loop is left by a call long before.
; RUN: %opt -passes='semel-osr<force>' %s -o %t.bc
; RUN: lli %t.bc
; RUN: lli %t.bc by-two
declare void @exit(i32)

define void @leave_at(i64 %value, i64 %last) {
  %is_last = icmp eq i64 %value, %last
  br i1 %is_last, label %leave, label %stay
leave:
  call void @exit(i32 0)
  unreachable
stay:
  ret void
}

define i32 @inclusive(i8 %n, i64 %last) {
entry:
  br label %header
header:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  %more = icmp ule i8 %i, %n
  br i1 %more, label %body, label %done
body:
  %wide = zext i8 %i to i64
  %product = mul i64 %wide, 7
  call void @leave_at(i64 %product, i64 %last)
  %next = add nuw i8 %i, 1
  br label %header
done:
  ret i32 1
}

define i32 @by_two(i8 %n, i64 %last) {
entry:
  br label %header
header:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  %more = icmp ult i8 %i, %n
  br i1 %more, label %body, label %done
body:
  %wide = zext i8 %i to i64
  %product = mul i64 %wide, 7
  call void @leave_at(i64 %product, i64 %last)
  %next = add nuw i8 %i, 2
  br label %header
done:
  ret i32 1
}

define i32 @main(i32 %count) {
  %is_first = icmp eq i32 %count, 1
  %loop = select i1 %is_first, ptr @inclusive, ptr @by_two
  %status = call i32 %loop(i8 255, i64 28)
  ret i32 %status
}

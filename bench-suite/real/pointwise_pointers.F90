! A pointwise update through pointer arrays, whose strides are unknown. Nothing recurs, and LLVM leaves it scalar.
! kernel: type=f64 size=200x40x1 fp=exact
module levels
  implicit none
  real(8), pointer :: past(:,:), now(:,:), soon(:,:), past2(:,:), now2(:,:), soon2(:,:)
  procedure(blend), pointer :: step => blend
contains
  subroutine blend(n, m)
    integer, value :: n, m
    integer :: i, j
#ifdef BY_HAND
    if (is_contiguous(past) .and. is_contiguous(now) .and. is_contiguous(soon) .and. &
        is_contiguous(past2) .and. is_contiguous(now2) .and. is_contiguous(soon2)) then
      call dense(n, m, past, now, soon, past2, now2, soon2)
      return
    end if
#endif
    do j = 1, m
      do i = 1, n
        past(i,j) = 0.9d0*now(i,j) + 0.05d0*(soon(i,j) + past(i,j))
        past2(i,j) = 0.9d0*now2(i,j) + 0.05d0*(soon2(i,j) + past2(i,j))
      end do
    end do
  end subroutine
#ifdef BY_HAND
  subroutine dense(n, m, a, b, c, d, e, f)
    integer, value :: n, m
    real(8) :: a(n,m), b(n,m), c(n,m), d(n,m), e(n,m), f(n,m)
    integer :: i, j
    do j = 1, m
      do i = 1, n
        a(i,j) = 0.9d0*b(i,j) + 0.05d0*(c(i,j) + a(i,j))
        d(i,j) = 0.9d0*e(i,j) + 0.05d0*(f(i,j) + d(i,j))
      end do
    end do
  end subroutine
#endif
end module
subroutine run(n, m, l, a, b, c, x, y, z) bind(c)
  use levels
  implicit none
  integer, value :: n, m, l
  real(8), target :: a(n,m), b(n,m), c(n,m), x(n,m), y(n,m), z(n,m)
  past => x; now => a; soon => b; past2 => y; now2 => c; soon2 => z
  call step(n, m)
end subroutine

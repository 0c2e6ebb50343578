! Arrays with descriptors run in lanes when a test finds them contiguous, and as before when it does not.
! RUN: mkdir -p %t.modules
! RUN: %flang -O2 %s -Rpass=semel-esr -o %t 2>&1 | FileCheck %s
! RUN: %t
! CHECK: vectorised the loop{{.*}} tested that its arrays are contiguous
module levels
  implicit none
  real(8), pointer :: past(:), now(:), soon(:)
  procedure(blend), pointer :: step => blend
contains
  subroutine blend(n)
    integer, value :: n
    integer :: i
    do i = 1, n
      past(i) = now(i)/2 + (soon(i) + past(i))/(now(i) + 1)
    end do
  end subroutine
end module

program strides
  use levels
  implicit none
  real(8), target :: x(400)
  real(8), volatile :: y(400)
  integer :: n, i, way
  integer, parameter :: first(5) = [201, 201, 300, 2, 1], by(5) = [1, 2, -1, 1, 1]
  do way = 1, 5
    do n = 0, 70
      x = [(i, i = 1, 400)]
      y = x
      now => x(1:n); soon => x(101:100+n); past => x(first(way):first(way)+(n-1)*by(way):by(way))
      call step(n)
      do i = 1, n
        y(first(way)+(i-1)*by(way)) = y(i)/2 + (y(100+i) + y(first(way)+(i-1)*by(way)))/(y(i) + 1)
      end do
      if (any(x /= y)) error stop 1
    end do
  end do
end program

! When rounding is upward, b - a is not -(a - b). No difference is turned round in a file that sets the mode.
! REQUIRES: llvm-22
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang %s
module faces
  implicit none
contains
  subroutine conduct(o, a, n)
    integer :: n, i
    real(8) :: o(n), a(n)
    do i = 2, n - 1
      o(i) = 1 / (1 + (a(i-1) - a(i))**2) + 1 / (1 + (a(i+1) - a(i))**2)
    end do
  end subroutine
end module
program main
  use faces
  use ieee_arithmetic
  implicit none
  integer, volatile :: n = 200
  real(8) :: a(200), o(200)
  real(8), volatile :: left, right
  integer :: i
  a = [(sin(real(i, 8)) * 3d0**mod(i, 5), i = 1, 200)]
  call ieee_set_rounding_mode(ieee_up)
  !dir$ noinline
  call conduct(o, a, n)
  do i = 2, n - 1
    left = a(i-1) - a(i); left = left * left; left = 1 + left; left = 1 / left
    right = a(i+1) - a(i); right = right * right; right = 1 + right; right = 1 / right
    left = left + right
    if (left /= o(i)) stop 1
  end do
end program

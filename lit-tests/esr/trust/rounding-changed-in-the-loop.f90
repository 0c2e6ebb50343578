! Each ieee_rint is a nearbyint between two changes of the rounding mode, so the two are not one function.
! REQUIRES: llvm-22
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang %s
! RUN: %flang -O2 -Rpass-missed=semel -c %s -o %t.o 2>&1 | FileCheck %s
! CHECK: a call in the loop may use or change the rounding mode
module cells
  implicit none
contains
  subroutine spanned(o, a, n)
    use ieee_arithmetic
    integer :: n, i
    real(8) :: o(n), a(n)
    do i = 2, n
      o(i) = ieee_rint(a(i), ieee_up) - ieee_rint(a(i - 1), ieee_down)
    end do
  end subroutine
end module
program main
  use cells
  implicit none
  integer, volatile :: n = 300
  real(8) :: a(300), o(300)
  integer :: i
  a = [(i + 0.25d0, i = 1, 300)]
  call spanned(o, a, n)
  if (any(o(2:) /= 2)) stop 1
end program

! The program never divides by b(1) or b(n), which are zero, so a(i) / b(i) is not computed there either.
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang %s
module filter
  implicit none
contains
  subroutine smooth(o, a, b, n)
    integer :: n, i
    real :: o(n), a(n), b(n)
    do i = 3, n - 2
      o(i) = (a(i-1) / b(i-1) + a(i) / b(i) + a(i+1) / b(i+1)) &
           * (b(i-2) / a(i-2) + b(i-1) / a(i-1) + b(i) / a(i) + b(i+1) / a(i+1) + b(i+2) / a(i+2))
    end do
  end subroutine
end module
program main
  use filter
  use ieee_exceptions
  implicit none
  integer, volatile :: n = 300
  real :: a(300), b(300), o(300)
  a = 2; b = 4; b(1) = 0; b(300) = 0
  call ieee_set_halting_mode(ieee_divide_by_zero, .true.)
  call smooth(o, a, b, n)
  if (o(3) /= 12 .or. o(100) /= 15) stop 1
end program

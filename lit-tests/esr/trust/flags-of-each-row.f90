! Rows 4 and 5 both divide by the zero in column 4, and each must raise the flag that was cleared before it.
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang %s
module rows
  use ieee_exceptions
  implicit none
contains
  subroutine faces(o, a, divided_by_zero, n, h)
    integer :: n, h, i, j
    real(8) :: o(n, h), a(n, h)
    logical :: divided_by_zero(h)
    do j = 2, h
      call ieee_set_flag(ieee_divide_by_zero, .false.)
      do i = 1, n
        o(i, j) = 1 / a(i, j) + 1 / a(i, j - 1)
      end do
      call ieee_get_flag(ieee_divide_by_zero, divided_by_zero(j))
    end do
  end subroutine
end module
program main
  use rows
  implicit none
  integer, volatile :: n = 300, h = 8
  real(8) :: a(300, 8), o(300, 8)
  logical :: flags(8)
  a = 2; a(100, 4) = 0; flags = .false.
  call faces(o, a, flags, n, h)
  if (count(flags) /= 2 .or. .not. (flags(4) .and. flags(5)) .or. o(100, 5) < huge(1d0)) stop 1
end program

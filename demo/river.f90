! A river reshapes its bed. The final bed is printed with every digit.
module transport
  implicit none
contains
  ! The load that leaves one cell enters the next, so each power is computed twice.
  subroutine erode(speed, bed)
    real(8), intent(in) :: speed(:)
    real(8), intent(inout) :: bed(:)
    integer :: n
    n = size(bed)
    bed(2:n) = bed(2:n) - 0.01d0*(speed(2:n)**2.4d0 - speed(1:n-1)**2.4d0)
  end subroutine
end module

program river
  use transport
  implicit none
  integer, parameter :: cells = 4000, steps = 2000
  real(8) :: bed(cells), speed(cells)
  integer :: i, step
  bed = [(0.4d0*exp(-((i - cells/2)/300d0)**2), i = 1, cells)]
  do step = 1, steps
    speed = 1.5d0/(2 - bed)
    call erode(speed, bed)
  end do
  print '(es24.16e3)', bed
end program

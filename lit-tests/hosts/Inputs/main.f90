! The first loop shows its reuse to the compile step. The second shows it only once LTO has inlined `wave`.
program main
  implicit none
  integer, parameter :: n = 1000
  real(8), external :: wave
  real(8), save :: a(0:n), near(n), far(n)
  real(8) :: step
  integer :: i
  step = 0.001d0*(1 + command_argument_count())
  do i = 0, n
    a(i) = step*i
  end do
  do i = 1, n
    near(i) = sin(a(i)) - sin(a(i-1))
  end do
  do i = 1, n
    far(i) = wave(a(i)) - wave(a(i-1))
  end do
  print '(f11.9)', sum(near + far)
end program

program main
  use heat
  implicit none
  real(8) :: a(100), out(100)
  integer :: i
  a = [(mod(i, 17), i = 1, 100)]
  out = 0
  call sweep(100, a, out)
  print '(f12.8)', sum(abs(out))
end program

! flang corrects a remainder to a modulo by comparing signs. Away from the edges that correction is zero.
! RUN: stencils --rank 2 $SEMEL_FLANG -O3 %s

! EXPECT periodic: exp 4 -> 1
subroutine periodic(n, m, l, a, b, x, y) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8) :: a(n,m), b(*), x(n,m), y(*)
  integer :: i, j
  do j = 1, m
    do i = 1, n
      x(i,j) = exp(a(modulo(i,n)+1,j)) - exp(a(modulo(i-2,n)+1,j)) + exp(a(i,modulo(j,m)+1)) - exp(a(i,modulo(j-2,m)+1))
    end do
  end do
end subroutine

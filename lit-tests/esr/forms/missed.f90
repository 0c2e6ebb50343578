! Each bracketed column sum is one that an earlier iteration made, so no regrouping is needed.
! RUN: stencils --channels 3 --settings 'esr<force;no-rows>' $SEMEL_FLANG -O3 %s
! EXPECT column_sums_reused: fadd 8 -> 4, load 3
subroutine column_sums_reused(m, j, unused, g, b, s, y) bind(c)
  implicit none
  integer, value :: m, j, unused
  real(8) :: g(m, 0:2), s(m), b(*), y(*)
  integer :: i
  do i = 2, m - 1
    s(i) = (g(i-1, j-1) + g(i-1, j) + g(i-1, j+1)) &
         + (g(i,   j-1) + g(i,   j) + g(i,   j+1)) &
         + (g(i+1, j-1) + g(i+1, j) + g(i+1, j+1))
  end do
end subroutine

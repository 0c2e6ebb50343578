! REQUIRES: openmp
! RUN: env OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive stencils --rank 2 $SEMEL_FLANG -O3 -fopenmp %s
! EXPECT shared_rows: exp 4 -> 1
subroutine shared_rows(n, m, l, a, b, x, y) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8), dimension(n,m) :: a, b, x, y
  integer :: i, j
  !$omp parallel do private(i)
  do j = 2, m-1
    do i = 2, n-1
      x(i,j) = exp(a(i+1,j)) - exp(a(i-1,j)) + exp(a(i,j+1)) - exp(a(i,j-1))
    end do
  end do
end subroutine

! Flang's lowering of `collapse`.
! REQUIRES: openmp
! RUN: env OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive stencils --rank 3 $SEMEL_FLANG -O3 -fopenmp %s | FileCheck %s
! CHECK-DAG: walked the collapsed loop as rows
! CHECK-DAG: walked the collapsed loop as planes
! CHECK-DAG: reused exp(load) from previous rows
! EXPECT two_deep: exp 4 -> 1
subroutine two_deep(n, m, l, a, b, x, y) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8), dimension(n,m*l) :: a, b, x, y
  integer :: i, j
  !$omp parallel do collapse(2)
  do j = 2, m*l-1
    do i = 2, n-1
      x(i,j) = exp(a(i+1,j)) - exp(a(i-1,j)) + exp(a(i,j+1)) - exp(a(i,j-1))
    end do
  end do
end subroutine

subroutine three_deep_guided(n, m, l, a, b, x, y) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8), dimension(n,m,l) :: a, b, x, y
  integer :: i, j, k
  !$omp parallel do collapse(3) schedule(guided)
  do k = 1, l
    do j = 2, m
      do i = 2, n
        x(i,j,k) = exp(a(i,j,k)) - exp(a(i-1,j,k)) + exp(a(i,j-1,k))
      end do
    end do
  end do
end subroutine

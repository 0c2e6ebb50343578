! Fortran passes an extent by reference, clamps it for a stride, and makes memset of its loops.
! RUN: stencils --rank 2 $SEMEL_FLANG -O3 %s | FileCheck %s
! RUN: stencils --rank 2 --settings 'esr<check>' $SEMEL_FLANG -O2 %s
! CHECK-DAG: made versions for leading extents of 4, 3
! The loop of a copy goes through the other phases.
! CHECK-DAG: reused {{.*}}fdiv
! EXPECT fields: fmul unchanged
subroutine fields(n, m, l, a, b, x, y) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8), dimension(m,n) :: a, b, x, y
  integer :: i, f, g
  do i = 2, n
    x(:,i) = 0
    do g = 1, m
      do f = 1, m
        x(f,i) = x(f,i) + b(g,i)*(a(f,i) - a(f,i-1))
      end do
    end do
  end do
  do i = 2, n
    y(:,i) = a(:,i)/b(:,i) - a(:,i-1)/b(:,i-1)
  end do
end subroutine

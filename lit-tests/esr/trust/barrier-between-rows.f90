! Another thread may change the input at a barrier, so no row is kept across one.
! RUN: %flang -fopenmp -O3 -Rpass=semel-esr -c %s -o %t.o 2>&1 | FileCheck %s --implicit-check-not=remark
! CHECK: :[[#@LINE+15]]:{{.*}} from previous rows
subroutine waits(o, a, n)
  real(8) :: o(n, n), a(n, n)
  do j = 2, n
    !$omp barrier
    do i = 1, n
      o(i, j) = cos(a(i, j)) + cos(a(i, j - 1))
    end do
  end do
end subroutine

subroutine does_not(o, a, n)
  real(8) :: o(n, n), a(n, n)

  do j = 2, n
    do i = 1, n
      o(i, j) = cos(a(i, j)) + cos(a(i, j - 1))
    end do
  end do
end subroutine

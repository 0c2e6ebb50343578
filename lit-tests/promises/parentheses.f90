! Parentheses hold without fast-math flags. With them flang writes no fence, and Semel cannot see what it was asked.
! RUN: env SEMEL_OPTIONS='none,esr<force>' %flang -O2 -Rpass=semel -c %s -o %t.o 2>&1 | FileCheck %s --allow-empty --check-prefix=HELD
! RUN: env SEMEL_OPTIONS='none,esr<force>' %flang -O2 -ffast-math -Rpass=semel -c %s -o %t.o 2>&1 | FileCheck %s
! HELD-NOT: reused fadd
! CHECK: reused fadd
subroutine window(o, a, n)
  integer :: n, i
  real :: o(n), a(n + 5)
  do i = 1, n
    o(i) = ((((a(i) + a(i + 1)) + a(i + 2)) + a(i + 3)) + a(i + 4)) + a(i + 5)
  end do
end subroutine

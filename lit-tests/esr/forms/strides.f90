! At -O2 flang leaves the strides of assumed-shape arrays unknown. The rewritten loop vectorises for contiguous
! arrays, and a strided section still gets the right result.
! RUN: %flang -O2 -ffp-contract=off -Rpass='semel-esr|loop-vectorize' -o %t %s 2>&1 | FileCheck %s
! RUN: %plain-flang -O2 -ffp-contract=off -o %t.plain %s
! RUN: %t > %t.out && %t.plain > %t.expected && diff %t.out %t.expected
! CHECK: strides.f90:[[#@LINE+5]]:{{.*}} reused fdiv
! CHECK: strides.f90:[[#@LINE+4]]:{{.*}} vectorized loop
subroutine accumulate(a, b, u)
  real(8), intent(in) :: a(:), b(:)
  real(8), intent(inout) :: u(:)
  do i = 2, size(u)
    u(i) = u(i) + (a(i)/b(i) - a(i-1)/b(i-1))
  end do
end subroutine

program strides
  interface
    subroutine accumulate(a, b, u)
      real(8), intent(in) :: a(:), b(:)
      real(8), intent(inout) :: u(:)
    end subroutine
  end interface
  procedure(accumulate), pointer :: apply
  real(8) :: a(300), b(300), u(300)
  a = [(mod(7*i, 13), i = 1, 300)]
  b = [(1 + mod(5*i, 11), i = 1, 300)]
  u = 1
  apply => accumulate
  call apply(a, b, u)
  call apply(a(::2), b(:150), u(151:))
  call apply(a(:100), b(:100), u(300:1:-3))
  print '(z16)', u
end program

! A routine that is given one array for two dummy arguments, and writes one, comes out as it does without the plugin.
! So does one that hands them on, and one that it is inlined in. Valid calls keep their gains.
! RUN: %plain-flang -O2 -S %s -o %t.plain.s
! RUN: %flang -O2 -Rpass=semel -Rpass-missed=semel -S %s -o %t.s 2>&1 | FileCheck %s
! RUN: env SEMEL_OPTIONS='none,osr' %flang -O2 -Rpass-missed=semel -S %s -o %t.osr.s 2>&1 | FileCheck %s
! RUN: env SEMEL_OPTIONS='all,esr<force>,osr<force>' %flang -O2 -S %s -o %t.forced.s
! RUN: body() { sed -n "/^$1_:/,/^\s.size/p" "$2" | sed -E 's/\.L[A-Za-z]*[0-9_]+//g'; }; \
! RUN: for each in same twice inner forwards hands_on shifted shifts described describes; do \
! RUN:   body $each %t.plain.s > %t.want && test -s %t.want || exit 1; \
! RUN:   for built in %t.s %t.osr.s %t.forced.s; do body $each $built | diff %t.want - || exit 1; done; done; \
! RUN: for each in reads apart interleaved; do \
! RUN:   body $each %t.plain.s > %t.want; ! body $each %t.osr.s | cmp -s %t.want - || exit 1; done

! CHECK: not changed: twice_ passes overlapping memory as arguments 1 and 2 of same_, which takes them to be
subroutine same(a, c, n, w)
  integer :: n, w, i
  real :: a(*), c(*)
  do i = 0, n - 1
    c(i + 1) = a(mod(i, w) + 1)
  end do
end subroutine
subroutine twice(a, n, w)
  integer :: n, w
  real :: a(*)
  call same(a, a, n, w)
end subroutine

subroutine inner(a, c, n, w)
  integer :: n, w, i
  real :: a(*), c(*)
  do i = 0, n - 1
    c(i + 1) = a(mod(i, w) + 1)
  end do
end subroutine
subroutine forwards(n, w, c, a)
  integer :: n, w
  real :: a(*), c(*)
  call inner(a, c, n, w)
end subroutine
subroutine hands_on(a, j, n, w)
  integer :: n, w, j
  real :: a(n, *)
  call forwards(n, w, a(1, j), a(1, j))
end subroutine

subroutine shifted(a, c, n, w)
  integer :: n, w, i
  real :: a(*), c(*)
  do i = 0, n - 1
    c(i + 1) = a(i + 1) + mod(i, w)
  end do
end subroutine
subroutine shifts(a, n, w)
  integer :: n, w
  real :: a(*)
  call shifted(a, a(3), n, w)
end subroutine

subroutine described(a, c, n, w)
  integer :: n, w, i
  real :: a(:), c(:)
  do i = 0, n - 1
    c(i + 1) = a(mod(i, w) + 1)
  end do
end subroutine
subroutine describes(a, n, w)
  integer :: n, w
  real :: a(2 * n)
  interface
    subroutine described(a, c, n, w)
      integer :: n, w
      real :: a(:), c(:)
    end subroutine
  end interface
  call described(a(1:n), a(1:2 * n:2), n, w)
end subroutine

subroutine reads(a, b, c, n, w)
  integer :: n, w, i
  real :: a(*), b(*), c(*)
  do i = 0, n - 1
    c(i + 1) = a(mod(i, w) + 1) + b(i + 1)
  end do
end subroutine
subroutine apart(a, c, n, w)
  integer :: n, w, i
  real :: a(*), c(*)
  do i = 0, n - 1
    c(i + 1) = a(i + 1) + mod(i, w)
  end do
end subroutine
subroutine interleaved(a, c, n, w)
  integer :: n, w, i
  real :: a(2, *), c(2, *)
  do i = 0, n - 1
    c(1, i + 1) = a(1, i + 1) + mod(i, w)
  end do
end subroutine
subroutine valid(a, c, n, w)
  integer :: n, w
  real :: a(*), c(*)
  call reads(a, a, c, n, n)
  call apart(a, a(1001), n, w)
  call apart(a, a(n + 1), n, w)
  call interleaved(a, a(2), n, w)
end subroutine

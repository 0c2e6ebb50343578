! Descriptors leave the conditions that guard them, unless they are absent.
! RUN: rm -rf %t.dir && mkdir %t.dir && cd %t.dir
! RUN: %flang -O2 -S -o /dev/null -Rpass=semel-esr -march=x86-64-v3 %s 2>&1 | FileCheck %s
! RUN: clang -c %S/../Inputs/end-of-page.c -o end.o
! RUN: %plain-flang -c %S/../Inputs/dummies-main.f90 -o main.o
! RUN: each-way %t %flang %s main.o end.o
subroutine soak(n, store, rain, uptake)
  integer :: n, k
  real, allocatable :: store(:), rain(:)
  real, allocatable, optional :: uptake(:)
  ! CHECK: dummies.f90:[[#@LINE+1]]:{{.*}} prepared the loop: hoisted loads
  do k = 1, n
    if (rain(k) > 0.75) store(k) = store(k) + rain(k)*uptake(k)
  end do
end subroutine

! To LLVM this looks just like a scalar, but an empty array may point anywhere.
subroutine weigh(n, store, rain, weights)
  integer :: n, k
  real :: store(n), rain(n), weights(*)
  ! CHECK-NOT: hoisted loads
  do k = 2, n
    if (rain(k) > 0.75) store(k) = store(k) + rain(k)*weights(1)
  end do
end subroutine

! This element may lie far beyond the array.
subroutine far(n, store, rain, weights)
  integer :: n, k
  real :: store(n), rain(n), weights(*)
  ! CHECK-NOT: hoisted loads
  do k = 1, n
    if (rain(k) > 0.75) store(k) = store(k) + rain(k)*weights(9)
  end do
end subroutine

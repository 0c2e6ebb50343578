! flang says that a helper's arguments are apart. Once it is inlined, that must not be believed across iterations.
! RUN: rm -rf %t.modules && mkdir %t.modules
! RUN: each-way %t %flang -ffp-contract=off %s
#define STEP(k) t = t*(1 + k/100.) + u*u*(k/50.); u = u/2 - t*(k/300.)
#define FOUR(k) STEP(k); STEP((k + 1)); STEP((k + 2)); STEP((k + 3))
module chain
contains
  subroutine link(next, here, weight)
    real :: next, here, weight, t, u
    t = here; u = weight
    FOUR(0)
    FOUR(4)
    FOUR(8)
    FOUR(12)
    FOUR(16)
    FOUR(20)
    next = t*1e-3 + u*1e-3 + here
  end subroutine

  subroutine sweep(n, gap, x, w)
    integer :: n, gap, i
    real :: x(n + 8), w(n)
    do i = 1, n
      call link(x(i + gap), x(i), w(i))
    end do
  end subroutine
end module

program main
  use chain
  real :: got(108), want(108), w(100)
  integer, volatile :: n = 100, one = 1
  got = [(i*0.001, i = 1, 108)]; want = got; w = 0.02
  call sweep(n, one, got, w)
  do i = 1, n
    call sweep(one, one, want(i:), w(i:))
  end do
  if (any(got /= want)) stop 1
end program

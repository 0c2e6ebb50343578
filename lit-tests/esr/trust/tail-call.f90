! flang's tags say that `to` and `from` are apart within one call. The tail call becomes a loop in which they change
! places, so one row writes what a later row reads.
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang %s
module steps
  implicit none
contains
  recursive subroutine leapfrog(to, from, w, j, h)
    integer, value :: w, j, h
    real(8) :: to(w, h), from(w, h)
    integer :: i
    if (j >= h) return
    do i = 1, w
      to(i, j) = 1 / from(i, j - 1) + 1 / from(i, j + 1)
    end do
    call leapfrog(from, to, w, j + 1, h)
  end subroutine
end module
program main
  use steps
  implicit none
  integer, volatile :: w = 120, h = 12
  real(8) :: got(120, 12, 0:1)
  real(8), volatile :: want(120, 12, 0:1)
  integer :: i, j
  got = reshape([(1 + mod(i, 7), i = 1, size(got))], shape(got))
  want = got
  call leapfrog(got(:, :, 0), got(:, :, 1), w, 2, h)
  do j = 2, 11
    do i = 1, 120
      want(i, j, mod(j, 2)) = 1 / want(i, j - 1, 1 - mod(j, 2)) + 1 / want(i, j + 1, 1 - mod(j, 2))
    end do
  end do
  if (any(got /= want)) stop 1
end program

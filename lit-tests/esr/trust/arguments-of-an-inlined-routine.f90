! The arguments of one call are apart, but the next call reads what this one wrote.
! RUN: rm -rf %t.modules && mkdir %t.modules
! RUN: %plain-flang %s -o %t.plain && %t.plain > %t.expected
! RUN: %flang -O3 -ffp-contract=off %s -o %t && %t | diff %t.expected -
! RUN: env SEMEL_OPTIONS='esr<force>' %flang -O2 -ffp-contract=off %s -o %t && %t | diff %t.expected -

module lines
contains
  subroutine relax(o, up, down, n)
    real(8) :: o(n), up(n), down(n)
    do i = 1, n
      o(i) = cos(up(i)) + cos(down(i))
    end do
  end subroutine

  subroutine look_up(o, table, up, down, n)
    integer :: up(n), down(n)
    real(8) :: o(n), table(n)
    do i = 1, n
      o(i) = cos(table(up(i))) + cos(table(down(i)))
    end do
  end subroutine

  subroutine in_place(a, n)
    real(8) :: a(n, n)
    do j = 2, n - 1
      call relax(a(:, j), a(:, j - 1), a(:, j + 1), n)
    end do
  end subroutine

  subroutine in_turn(a, b, n)
    real(8) :: a(n, n), b(n, n)
    do j = 2, n
      call relax(b(:, j), a(:, j - 1), a(:, j), n)
      call relax(a(:, j), b(:, j - 1), b(:, j), n)
    end do
  end subroutine

  subroutine tables(a, b, x, n)
    integer :: x(n, n)
    real(8) :: a(n), b(n)
    do j = 2, n
      call look_up(b, a, x(:, j - 1), x(:, j), n)
      call look_up(a, b, x(:, j - 1), x(:, j), n)
    end do
  end subroutine
end module

program main
  use lines
  real(8) :: a(1600, 5)
  integer :: x(1600)
  n = 40 + command_argument_count()
  a = reshape([(0.01d0 * i, i = 1, 8000)], shape(a))
  x = [(mod(i * 7, 37) + 1, i = 1, 1600)]
  call in_place(a(:, 1), n)
  call in_turn(a(:, 2), a(:, 3), n)
  call tables(a(:, 4), a(:, 5), x, n)
  print '(5f12.8)', a(5, :), a(125, :), a(767, :)
end program

! Lattice Boltzmann on a line, by pulling: each site collides its neighbours' populations, which are the first index.
! kernel: type=f64 size=1000x1x1 channels=3 fp=exact expect=level
module lattice
  implicit none
  integer, parameter :: velocity(3) = [-1, 0, 1]
  real(8), parameter :: weight(3) = [1d0/6, 2d0/3, 1d0/6], omega = 1.2d0
contains
  pure real(8) function collided(f, q)
    real(8), intent(in) :: f(3)
    integer, intent(in) :: q
    real(8) :: rho, u
    rho = f(1) + f(2) + f(3)
    u = (f(3) - f(1))/rho
    collided = f(q) + omega*(weight(q)*rho*(1 + 3*velocity(q)*u + 4.5d0*(velocity(q)*u)**2 - 1.5d0*u**2) - f(q))
  end function
end module

subroutine run(n, m, l, f, b, c, next, y, z) bind(c)
  use lattice
  implicit none
  integer, value :: n, m, l
  real(8) :: f(3,n), next(3,n), b(*), c(*), y(*), z(*)
  integer :: i, q
#ifdef BY_HAND
  if (n < 3) return
  next(3,2) = collided(f(:,1), 3)
  do i = 2, n-1
    if (i == 2 .or. i == n-1) then
      if (i > 2) next(1,i-1) = collided(f(:,i), 1)
      next(2,i) = collided(f(:,i), 2)
      if (i < n-1) next(3,i+1) = collided(f(:,i), 3)
    else
      next(1,i-1) = collided(f(:,i), 1)
      next(2,i) = collided(f(:,i), 2)
      next(3,i+1) = collided(f(:,i), 3)
    end if
  end do
  next(1,n-1) = collided(f(:,n), 1)
#else
  do i = 2, n-1
    do q = 1, 3
      next(q,i) = collided(f(:,i-velocity(q)), q)
    end do
  end do
#endif
end subroutine

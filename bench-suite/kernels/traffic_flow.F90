! Richtmyer's two-step scheme for Greenberg's traffic model, with statement functions and ghost cells.
! kernel: type=f64 size=2000x1x1 fp=exact
subroutine richtmyer(n, rho, next, ratio)
  implicit none
  integer n, i
  double precision rho(0:n+1), next(0:n+1), ratio, flow, half, r, left, right
#ifdef BY_HAND
  double precision f(0:n+1), g(0:n)
#endif
  flow(r) = r*log(4d0/r)
  half(left, right) = 0.5d0*(left + right) - 0.5d0*ratio*(flow(right) - flow(left))
#ifdef BY_HAND
  do i = 0, n+1
    f(i) = flow(rho(i))
  end do
  do i = 0, n
    g(i) = flow(0.5d0*(rho(i) + rho(i+1)) - 0.5d0*ratio*(f(i+1) - f(i)))
  end do
  next(1:n) = rho(1:n) - ratio*(g(1:n) - g(0:n-1))
#else
  do 10 i = 1, n
    next(i) = rho(i) - ratio*(flow(half(rho(i), rho(i+1))) - flow(half(rho(i-1), rho(i))))
10 continue
#endif
end

subroutine run(n, m, l, rho, b, c, next, y, z) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8) :: rho(*), next(*), b(*), c(*), y(*), z(*)
  if (n > 2) call richtmyer(n-2, rho, next, 0.1d0)
end subroutine

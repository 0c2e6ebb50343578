! Fifth-order WENO advection in array syntax: an elemental reconstruction is applied to two shifted sets of sections.
! kernel: type=f64 size=2000x1x1 fp=exact
module weno
  implicit none
  private
  public :: tendency
contains
  elemental real(8) function face(a, b, c, d, e)
    real(8), intent(in) :: a, b, c, d, e
    real(8), parameter :: eps = 1d-6
    real(8) :: w0, w1, w2
    w0 = 0.1d0/(eps + 13d0/12*(a - 2*b + c)**2 + 0.25d0*(a - 4*b + 3*c)**2)**2
    w1 = 0.6d0/(eps + 13d0/12*(b - 2*c + d)**2 + 0.25d0*(b - d)**2)**2
    w2 = 0.3d0/(eps + 13d0/12*(c - 2*d + e)**2 + 0.25d0*(3*c - 4*d + e)**2)**2
    face = (w0*(2*a - 7*b + 11*c) + w1*(5*c - b + 2*d) + w2*(2*c + 5*d - e))/(6*(w0 + w1 + w2))
  end function

  subroutine tendency(n, q, dqdt)
    integer, intent(in) :: n
    real(8), intent(in) :: q(n)
    real(8), intent(inout) :: dqdt(n)
#ifdef BY_HAND
    real(8) :: flux(3:n-2)
    flux = face(q(1:n-4), q(2:n-3), q(3:n-2), q(4:n-1), q(5:n))
    dqdt(4:n-2) = flux(3:n-3) - flux(4:n-2)
#else
    dqdt(4:n-2) = face(q(1:n-5), q(2:n-4), q(3:n-3), q(4:n-2), q(5:n-1)) &
                - face(q(2:n-4), q(3:n-3), q(4:n-2), q(5:n-1), q(6:n))
#endif
  end subroutine
end module

subroutine run(n, m, l, q, b, c, dqdt, y, z) bind(c)
  use weno
  implicit none
  integer, value :: n, m, l
  real(8) :: q(n), dqdt(n), b(*), c(*), y(*), z(*)
  call tendency(n, q, dqdt)
end subroutine

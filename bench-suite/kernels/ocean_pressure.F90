! Horizontal pressure gradient from a polynomial equation of state, under a land mask, with do concurrent and associate.
! kernel: type=f64 size=200x100x1 fp=exact
module ocean
  implicit none
  type :: state
    real(8), pointer, contiguous :: t(:,:), s(:,:), mask(:,:), du(:,:), dv(:,:)
    integer :: nx, ny
  end type
contains
  elemental real(8) function density(t, s)
    real(8), intent(in) :: t, s
    density = 999.84d0 + t*(6.79d-2 + t*(-9.09d-3 + t*(1.0d-4 + t*(-1.12d-6 + t*6.5d-9)))) &
      + s*(0.824d0 + t*(-4.09d-3 + t*(7.64d-5 - t*8.2d-7))) + s*sqrt(s)*(-5.72d-3 + t*(1.02d-4 - t*1.65d-6)) + 4.83d-4*s*s
  end function

  subroutine gradient(o)
    type(state), intent(inout) :: o
    integer :: i, j
#ifdef BY_HAND
    real(8) :: rho(o%nx,0:1)
    call tuned(o%nx, o%ny, o%t, o%s, o%mask, o%du, o%dv)
  contains
    subroutine tuned(nx, ny, t, s, mask, du, dv)
      integer :: nx, ny
      real(8), dimension(nx,ny) :: t, s, mask, du, dv
      do j = 1, ny
        rho(:,mod(j,2)) = density(t(:,j), s(:,j))
        if (j == 1) cycle
        do i = 1, nx-1
          du(i,j-1) = mask(i,j-1)*(rho(i+1,mod(j-1,2)) - rho(i,mod(j-1,2)))
          dv(i,j-1) = mask(i,j-1)*(rho(i,mod(j,2)) - rho(i,mod(j-1,2)))
        end do
      end do
    end subroutine
#else
    associate (t => o%t, s => o%s)
      do concurrent (j = 1:o%ny-1, i = 1:o%nx-1)
        o%du(i,j) = o%mask(i,j)*(density(t(i+1,j), s(i+1,j)) - density(t(i,j), s(i,j)))
        o%dv(i,j) = o%mask(i,j)*(density(t(i,j+1), s(i,j+1)) - density(t(i,j), s(i,j)))
      end do
    end associate
#endif
  end subroutine
end module

subroutine run(n, m, l, t, s, mask, du, dv, z) bind(c)
  use ocean
  implicit none
  integer, value :: n, m, l
  real(8), target :: t(n,m), s(n,m), mask(n,m), du(n,m), dv(n,m), z(*)
  type(state) :: o
  o = state(t, s, mask, du, dv, n, m)
  call gradient(o)
end subroutine

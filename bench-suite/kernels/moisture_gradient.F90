! Gradient of saturation humidity by centred differences, on the pointer components of a model's state.
! kernel: type=f32 size=120x50x3 fp=exact
module moisture
  implicit none
  type :: atmosphere
    real, pointer, contiguous :: t(:,:,:), p(:,:,:), dqdx(:,:,:), dqdy(:,:,:)
    integer :: nx, ny, nz
  end type
contains
  pure real function saturation(t, p)
    real, intent(in) :: t, p
    real :: vapour
    vapour = 0.0061*exp(17.67*t/(t + 24.35))
    saturation = 0.622*vapour/(p - 0.378*vapour)
  end function

  subroutine gradient(air)
    type(atmosphere), intent(inout) :: air
    integer :: i, j, k
#ifdef BY_HAND
    real :: q(air%nx,0:2)
    do k = 1, air%nz
      do j = 1, air%ny
        do i = 1, air%nx
          q(i,mod(j,3)) = saturation(air%t(i,j,k), air%p(i,j,k))
        end do
        if (j >= 3) call difference(air%nx, q(:,mod(j-2,3)), q(:,mod(j-1,3)), q(:,mod(j,3)), &
                                    air%dqdx(:,j-1,k), air%dqdy(:,j-1,k))
      end do
    end do
  contains
    subroutine difference(n, south, here, north, dqdx, dqdy)
      integer :: n
      real :: south(n), here(n), north(n), dqdx(n), dqdy(n)
      dqdx(2:n-1) = 0.5*(here(3:n) - here(1:n-2))
      dqdy(2:n-1) = 0.5*(north(2:n-1) - south(2:n-1))
    end subroutine
#else
    do k = 1, air%nz
      do j = 2, air%ny-1
        do i = 2, air%nx-1
          air%dqdx(i,j,k) = 0.5*(saturation(air%t(i+1,j,k), air%p(i+1,j,k)) - saturation(air%t(i-1,j,k), air%p(i-1,j,k)))
          air%dqdy(i,j,k) = 0.5*(saturation(air%t(i,j+1,k), air%p(i,j+1,k)) - saturation(air%t(i,j-1,k), air%p(i,j-1,k)))
        end do
      end do
    end do
#endif
  end subroutine
end module

subroutine run(n, m, l, t, p, c, dqdx, dqdy, z) bind(c)
  use moisture
  implicit none
  integer, value :: n, m, l
  real, target, dimension(n,m,l) :: t, p, dqdx, dqdy
  real :: c(*), z(*)
  type(atmosphere) :: air
  air = atmosphere(t, p, dqdx, dqdy, n, m, l)
  call gradient(air)
end subroutine

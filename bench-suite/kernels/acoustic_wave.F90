! A leapfrog step of the wave equation, eighth order in space. The star has many loads and no repeated sum.
! kernel: type=f32 size=400x120x1 fp=reassoc expect=level
subroutine run(nx, nz, l, now, before, velocity, after, y, z) bind(c)
  implicit none
  integer, value :: nx, nz, l
  real, dimension(nx,nz) :: now, before, velocity, after
  real :: y(*), z(*)
  real, parameter :: c(0:4) = [-205./72, 8./5, -1./5, 8./315, -1./560]
  real :: laplacian
  integer :: i, k, d
  do k = 5, nz-4
    do i = 5, nx-4
      laplacian = 2*c(0)*now(i,k)
      do d = 1, 4
        laplacian = laplacian + c(d)*(now(i-d,k) + now(i+d,k) + now(i,k-d) + now(i,k+d))
      end do
      after(i,k) = 2*now(i,k) - before(i,k) + 0.1*velocity(i,k)**2*laplacian
    end do
  end do
end subroutine

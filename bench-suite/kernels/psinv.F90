! Multigrid smoother u = u + C r with a symmetric 27-point operator, on assumed-shape arrays.
! kernel: type=f64 size=66x34x34 fp=reassoc
module smoother
  implicit none
  real(8) :: weights(0:3) = [-0.375d0, 0.03125d0, -0.015625d0, 0.004d0]
contains
  subroutine psinv(r, u, c)
    real(8), intent(in) :: r(:,:,:), c(0:3)
    real(8), intent(inout) :: u(:,:,:)
    integer :: i, j, k
#ifdef BY_HAND
    real(8) :: faces, edges, centre(size(r,1)), beside(size(r,1))
#endif
    do k = 2, size(r,3)-1
      do j = 2, size(r,2)-1
#ifdef BY_HAND
        do i = 1, size(r,1)
          faces = r(i,j-1,k) + r(i,j+1,k) + r(i,j,k-1) + r(i,j,k+1)
          edges = r(i,j-1,k-1) + r(i,j+1,k-1) + r(i,j-1,k+1) + r(i,j+1,k+1)
          centre(i) = c(0)*r(i,j,k) + c(1)*faces + c(2)*edges
          beside(i) = c(1)*r(i,j,k) + c(2)*faces + c(3)*edges
        end do
        do i = 2, size(r,1)-1
          u(i,j,k) = u(i,j,k) + centre(i) + beside(i-1) + beside(i+1)
        end do
#else
        do i = 2, size(r,1)-1
          u(i,j,k) = u(i,j,k) + c(0)*r(i,j,k) &
            + c(1)*(r(i,j,k-1) + r(i,j-1,k) + r(i-1,j,k) + r(i+1,j,k) + r(i,j+1,k) + r(i,j,k+1)) &
            + c(2)*(r(i,j-1,k-1) + r(i-1,j,k-1) + r(i+1,j,k-1) + r(i,j+1,k-1) &
                  + r(i-1,j-1,k) + r(i+1,j-1,k) + r(i-1,j+1,k) + r(i+1,j+1,k) &
                  + r(i,j-1,k+1) + r(i-1,j,k+1) + r(i+1,j,k+1) + r(i,j+1,k+1)) &
            + c(3)*(r(i-1,j-1,k-1) + r(i+1,j-1,k-1) + r(i-1,j+1,k-1) + r(i+1,j+1,k-1) &
                  + r(i-1,j-1,k+1) + r(i+1,j-1,k+1) + r(i-1,j+1,k+1) + r(i+1,j+1,k+1))
        end do
#endif
      end do
    end do
  end subroutine
end module

subroutine run(n, m, l, r, b, c, u, y, z) bind(c)
  use smoother
  implicit none
  integer, value :: n, m, l
  real(8) :: r(n,m,l), u(n,m,l), b(*), c(*), y(*), z(*)
  call psinv(r, u, weights)
end subroutine

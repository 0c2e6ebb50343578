! Multigrid prolongation: adds the trilinear interpolation of a coarse grid to the grid twice as fine.
! kernel: type=f64 size=130x34x18 fp=reassoc
subroutine interp(z, m1, m2, m3, u, n1, n2, n3)
  implicit none
  integer, intent(in) :: m1, m2, m3, n1, n2, n3
  real(8), intent(in) :: z(m1,m2,m3)
  real(8), intent(inout) :: u(n1,n2,n3)
  integer :: i, j, k
#ifdef BY_HAND
  real(8) :: zj(m1), zk(m1), zjk(m1)
#endif
  do k = 1, m3-1
    do j = 1, m2-1
#ifdef BY_HAND
      do i = 1, m1
        zj(i) = z(i,j,k) + z(i,j+1,k)
        zk(i) = z(i,j,k) + z(i,j,k+1)
        zjk(i) = zj(i) + z(i,j,k+1) + z(i,j+1,k+1)
      end do
      do i = 1, m1-1
        u(2*i-1,2*j-1,2*k-1) = u(2*i-1,2*j-1,2*k-1) + z(i,j,k)
        u(2*i,2*j-1,2*k-1) = u(2*i,2*j-1,2*k-1) + 0.5d0*(z(i,j,k) + z(i+1,j,k))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j,2*k-1) = u(2*i-1,2*j,2*k-1) + 0.5d0*zj(i)
        u(2*i,2*j,2*k-1) = u(2*i,2*j,2*k-1) + 0.25d0*(zj(i) + zj(i+1))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j-1,2*k) = u(2*i-1,2*j-1,2*k) + 0.5d0*zk(i)
        u(2*i,2*j-1,2*k) = u(2*i,2*j-1,2*k) + 0.25d0*(zk(i) + zk(i+1))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j,2*k) = u(2*i-1,2*j,2*k) + 0.25d0*zjk(i)
        u(2*i,2*j,2*k) = u(2*i,2*j,2*k) + 0.125d0*(zjk(i) + zjk(i+1))
      end do
#else
      do i = 1, m1-1
        u(2*i-1,2*j-1,2*k-1) = u(2*i-1,2*j-1,2*k-1) + z(i,j,k)
        u(2*i,2*j-1,2*k-1) = u(2*i,2*j-1,2*k-1) + 0.5d0*(z(i,j,k) + z(i+1,j,k))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j,2*k-1) = u(2*i-1,2*j,2*k-1) + 0.5d0*(z(i,j,k) + z(i,j+1,k))
        u(2*i,2*j,2*k-1) = u(2*i,2*j,2*k-1) + 0.25d0*(z(i,j,k) + z(i+1,j,k) + z(i,j+1,k) + z(i+1,j+1,k))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j-1,2*k) = u(2*i-1,2*j-1,2*k) + 0.5d0*(z(i,j,k) + z(i,j,k+1))
        u(2*i,2*j-1,2*k) = u(2*i,2*j-1,2*k) + 0.25d0*(z(i,j,k) + z(i+1,j,k) + z(i,j,k+1) + z(i+1,j,k+1))
      end do
      do i = 1, m1-1
        u(2*i-1,2*j,2*k) = u(2*i-1,2*j,2*k) + 0.25d0*(z(i,j,k) + z(i,j+1,k) + z(i,j,k+1) + z(i,j+1,k+1))
        u(2*i,2*j,2*k) = u(2*i,2*j,2*k) + 0.125d0*(z(i,j,k) + z(i+1,j,k) + z(i,j+1,k) + z(i+1,j+1,k) &
                                                 + z(i,j,k+1) + z(i+1,j,k+1) + z(i,j+1,k+1) + z(i+1,j+1,k+1))
      end do
#endif
    end do
  end do
end subroutine

subroutine run(n, m, l, coarse, b, c, fine, y, z) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8) :: coarse(*), fine(*), b(*), c(*), y(*), z(*)
  if (min(n, m, l) >= 2) call interp(coarse, n/2 + 1, m/2 + 1, l/2 + 1, fine, n, m, l)
end subroutine

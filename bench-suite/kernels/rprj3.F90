! Multigrid restriction by full weighting: each coarse point is a weighted mean of 27 fine points, two apart.
! kernel: type=f64 size=131x35x19 fp=reassoc
subroutine rprj3(r, n1, n2, n3, s, m1, m2, m3)
  implicit none
  integer, intent(in) :: n1, n2, n3, m1, m2, m3
  real(8), intent(in) :: r(n1,n2,n3)
  real(8), intent(out) :: s(m1,m2,m3)
  integer :: ic, jc, kc, i, j, k
#ifdef BY_HAND
  real(8) :: line(n1)
#endif
  do kc = 1, m3
    k = 2*kc
    do jc = 1, m2
      j = 2*jc
#ifdef BY_HAND
      do i = 1, 2*m1 + 1
        line(i) = 0.25d0*r(i,j,k) + 0.125d0*(r(i,j-1,k) + r(i,j+1,k) + r(i,j,k-1) + r(i,j,k+1)) &
          + 0.0625d0*(r(i,j-1,k-1) + r(i,j+1,k-1) + r(i,j-1,k+1) + r(i,j+1,k+1))
      end do
      do ic = 1, m1
        s(ic,jc,kc) = 2*line(2*ic) + line(2*ic-1) + line(2*ic+1)
      end do
#else
      do ic = 1, m1
        i = 2*ic
        s(ic,jc,kc) = 0.5d0*r(i,j,k) &
          + 0.25d0*(r(i-1,j,k) + r(i+1,j,k) + r(i,j-1,k) + r(i,j+1,k) + r(i,j,k-1) + r(i,j,k+1)) &
          + 0.125d0*(r(i-1,j-1,k) + r(i-1,j+1,k) + r(i-1,j,k-1) + r(i-1,j,k+1) &
                   + r(i,j-1,k-1) + r(i,j+1,k-1) + r(i,j-1,k+1) + r(i,j+1,k+1) &
                   + r(i+1,j-1,k) + r(i+1,j+1,k) + r(i+1,j,k-1) + r(i+1,j,k+1)) &
          + 0.0625d0*(r(i-1,j-1,k-1) + r(i-1,j+1,k-1) + r(i-1,j-1,k+1) + r(i-1,j+1,k+1) &
                    + r(i+1,j-1,k-1) + r(i+1,j+1,k-1) + r(i+1,j-1,k+1) + r(i+1,j+1,k+1))
      end do
#endif
    end do
  end do
end subroutine

subroutine run(n, m, l, fine, b, c, coarse, y, z) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8) :: fine(*), coarse(*), b(*), c(*), y(*), z(*)
  if (min(n, m, l) >= 3) call rprj3(fine, n, m, l, coarse, (n-1)/2, (m-1)/2, (l-1)/2)
end subroutine

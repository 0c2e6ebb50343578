! Latitude and longitude of cell centres on a sphere, from the mean of the four corners' unit vectors, block by block.
! kernel: type=f64 size=64x48x2 fp=exact
subroutine run(nx, ny, blocks, ulat, ulon, unused, tlat, tlon, z) bind(c)
  implicit none
  integer, value :: nx, ny, blocks
  real(8), dimension(nx,ny,blocks) :: ulat, ulon, tlat, tlon
  real(8) :: unused(*), z(*)
  real(8) :: tx, ty, tz
  integer :: i, j, b
#ifdef BY_HAND
  real(8) :: px(nx,0:1), py(nx,0:1), pz(nx,0:1), radius
  integer :: now, old
  do b = 1, blocks
    do j = 1, ny
      now = iand(j, 1); old = 1 - now
      do i = 1, nx
        radius = cos(ulat(i,j,b))
        px(i,now) = cos(ulon(i,j,b))*radius
        py(i,now) = sin(ulon(i,j,b))*radius
        pz(i,now) = sin(ulat(i,j,b))
      end do
      if (j == 1) cycle
      do i = 2, nx
        tx = 0.25d0*(px(i,now) + px(i,old) + px(i-1,now) + px(i-1,old))
        ty = 0.25d0*(py(i,now) + py(i,old) + py(i-1,now) + py(i-1,old))
        tz = 0.25d0*(pz(i,now) + pz(i,old) + pz(i-1,now) + pz(i-1,old))
        tlat(i,j,b) = asin(tz/sqrt(tx**2 + ty**2 + tz**2))
        tlon(i,j,b) = atan2(ty, tx)
      end do
    end do
  end do
#else
  do b = 1, blocks
    do j = 2, ny
      do i = 2, nx
        tx = 0.25d0*(cos(ulon(i,j,b))*cos(ulat(i,j,b)) + cos(ulon(i,j-1,b))*cos(ulat(i,j-1,b)) &
                   + cos(ulon(i-1,j,b))*cos(ulat(i-1,j,b)) + cos(ulon(i-1,j-1,b))*cos(ulat(i-1,j-1,b)))
        ty = 0.25d0*(sin(ulon(i,j,b))*cos(ulat(i,j,b)) + sin(ulon(i,j-1,b))*cos(ulat(i,j-1,b)) &
                   + sin(ulon(i-1,j,b))*cos(ulat(i-1,j,b)) + sin(ulon(i-1,j-1,b))*cos(ulat(i-1,j-1,b)))
        tz = 0.25d0*(sin(ulat(i,j,b)) + sin(ulat(i,j-1,b)) + sin(ulat(i-1,j,b)) + sin(ulat(i-1,j-1,b)))
        tlat(i,j,b) = asin(tz/sqrt(tx**2 + ty**2 + tz**2))
        tlon(i,j,b) = atan2(ty, tx)
      end do
    end do
  end do
#endif
end subroutine

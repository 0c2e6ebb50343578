! Figure 1 of "Redundancy Elimination Revisited": sin 8 to 4, cos 8 to 4, loads 16 to 4. Keeping a row halves the calls again.
! RUN: stencils --rank 3 --settings 'esr<force;no-rows>' --prefix PAPER $SEMEL_FLANG -O3 %s
! RUN: stencils --rank 3 $SEMEL_FLANG -O3 %s
! PAPER calc_tpoints: sin 8 -> 4, cos 8 -> 4, load 4
! EXPECT calc_tpoints: sin 8 -> 2, cos 8 -> 2
subroutine calc_tpoints(nx, ny, blocks, ulat, ulon, tlat, tlon) bind(c)
  implicit none
  integer, value :: nx, ny, blocks
  real(8), dimension(nx,ny,blocks) :: ulat, ulon, tlat, tlon
  real(8), dimension(3) :: sw, s, w, c, centre
  integer :: i, j, n
  do n = 1, blocks
    do j = 2, ny
      do i = 2, nx
        call corner(ulat(i-1,j-1,n), ulon(i-1,j-1,n), sw)
        call corner(ulat(i,j-1,n), ulon(i,j-1,n), s)
        call corner(ulat(i-1,j,n), ulon(i-1,j,n), w)
        call corner(ulat(i,j,n), ulon(i,j,n), c)
        centre = 0.25d0*(c + s + w + sw)
        tlat(i,j,n) = centre(3)
        tlon(i,j,n) = centre(2)/centre(1)
      end do
    end do
  end do
contains
  pure subroutine corner(lat, lon, point)
    real(8), intent(in) :: lat, lon
    real(8), intent(out) :: point(3)
    point(1) = cos(lon)*cos(lat)
    point(2) = sin(lon)*cos(lat)
    point(3) = sin(lat)
  end subroutine
end subroutine

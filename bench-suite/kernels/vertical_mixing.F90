! Vertical diffusion with a diffusivity that depends on the Richardson number, on (i,k,j) arrays with memory and tile bounds.
! kernel: type=f32 size=120x40x12 fp=exact
subroutine mix(theta, wind, z, tendency, ims, ime, kms, kme, jms, jme, its, ite, kts, kte, jts, jte)
  implicit none
  integer, intent(in) :: ims, ime, kms, kme, jms, jme, its, ite, kts, kte, jts, jte
  real, dimension(ims:ime,kms:kme,jms:jme), intent(in) :: theta, wind, z
  real, dimension(ims:ime,kms:kme,jms:jme), intent(inout) :: tendency
  integer :: i, j, k
#ifdef BY_HAND
  real :: below(its:ite), above
#endif
  do j = jts, jte
#ifdef BY_HAND
    do i = its, ite
      below(i) = flux(i, kts-1, j)
    end do
#endif
    do k = kts, kte
      do i = its, ite
#ifdef BY_HAND
        above = flux(i, k, j)
        tendency(i,k,j) = 2*(above - below(i))/(4 + z(i,k+1,j) - z(i,k-1,j))
        below(i) = above
#else
        tendency(i,k,j) = 2*(flux(i, k, j) - flux(i, k-1, j))/(4 + z(i,k+1,j) - z(i,k-1,j))
#endif
      end do
    end do
  end do
contains
  real function flux(i, k, j)
    integer, intent(in) :: i, k, j
    real :: dz, shear, lapse, ri
    dz = 2 + z(i,k+1,j) - z(i,k,j)
    shear = abs(wind(i,k+1,j) - wind(i,k,j))/dz + 1e-3
    lapse = (theta(i,k+1,j) - theta(i,k,j))/dz
    ri = 9.81*lapse/(theta(i,k,j)*shear**2)
    if (ri > 0) then
      flux = shear*lapse/(1 + 5*ri)**2
    else
      flux = shear*lapse*sqrt(1 - 16*ri)
    end if
  end function
end subroutine

subroutine run(n, m, l, theta, wind, z, tendency, unused, spare) bind(c)
  implicit none
  integer, value :: n, m, l
  real :: theta(*), wind(*), z(*), tendency(*), unused(*), spare(*)
  if (m > 2) call mix(theta, wind, z, tendency, 1, n, 1, m, 1, l, 1, n, 2, m-1, 1, l)
end subroutine

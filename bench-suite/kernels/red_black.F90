! Red-black over-relaxation in place: a strided sweep that stores into its own input.
! kernel: type=f64 size=258x130x1 fp=exact expect=level
subroutine run(n, m, l, source, b, c, phi, y, z) bind(c)
  implicit none
  integer, value :: n, m, l
  real(8) :: source(n,m), phi(n,m), b(*), c(*), y(*), z(*)
  real(8), parameter :: omega = 1.5d0
  integer :: colour, i, j
  do colour = 0, 1
    do j = 2, m-1
      do i = 2 + mod(j + colour, 2), n-1, 2
        phi(i,j) = (1 - omega)*phi(i,j) + 0.25d0*omega*(phi(i-1,j) + phi(i+1,j) + phi(i,j-1) + phi(i,j+1) + source(i,j))
      end do
    end do
  end do
end subroutine

module heat
  implicit none
contains
  subroutine sweep(n, a, out)
    integer, intent(in) :: n
    real(8), intent(in) :: a(n)
    real(8), intent(inout) :: out(n)
    integer :: i
    do i = 2, n
      out(i) = sqrt(a(i))/(a(i) + 1) - sqrt(a(i-1))/(a(i-1) + 1)
    end do
  end subroutine
end module

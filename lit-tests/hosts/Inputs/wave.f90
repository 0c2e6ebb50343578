real(8) function wave(x)
  real(8), intent(in) :: x
  wave = cos(x)
end function

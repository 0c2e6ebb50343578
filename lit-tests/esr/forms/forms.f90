! Fortran's kinds of arrays. Reuse along the row alone would leave three of the four calls.
! RUN: stencils --rank 2 $SEMEL_FLANG -O3 %s
! RUN: stencils --rank 2 $SEMEL_FLANG -O2 -g %s
module forms
  implicit none
  type :: model
    real(8), allocatable :: u(:,:), out(:,:)
  end type
  real(8), allocatable :: field(:,:), change(:,:)
contains
  subroutine on_assumed_shape(u, out)
    real(8), intent(in) :: u(:,:)
    real(8), intent(inout) :: out(:,:)
    integer :: i, j
    do j = 2, size(u,2)-1
      do i = 2, size(u,1)-1
        out(i,j) = exp(u(i+1,j)) - exp(u(i-1,j)) + exp(u(i,j+1)) - exp(u(i,j-1))
      end do
    end do
  end subroutine

  subroutine on_module_arrays()
    integer :: i, j
    do j = lbound(field,2)+1, ubound(field,2)-1
      do i = lbound(field,1)+1, ubound(field,1)-1
        change(i,j) = exp(field(i+1,j)) - exp(field(i-1,j)) + exp(field(i,j+1)) - exp(field(i,j-1))
      end do
    end do
  end subroutine

  subroutine on_components(s, n, m)
    type(model), intent(inout) :: s
    integer, intent(in) :: n, m
    integer :: i, j
    do j = 2, m-1
      do i = 2, n-1
        s%out(i,j) = exp(s%u(i+1,j)) - exp(s%u(i-1,j)) + exp(s%u(i,j+1)) - exp(s%u(i,j-1))
      end do
    end do
  end subroutine

  ! EXPECT explicit_shape: exp 4 -> 1
  subroutine explicit_shape(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(0:n-1,-1:m-2) :: a, b, x, y
    integer :: i, j
    do j = 0, m-3
      do i = 1, n-2
        x(i,j) = exp(a(i+1,j)) - exp(a(i-1,j)) + exp(a(i,j+1)) - exp(a(i,j-1))
      end do
    end do
  end subroutine

  ! EXPECT-19 assumed_shape: exp 4 -> <= 3
  ! EXPECT-22 assumed_shape: exp 4 -> 1
  subroutine assumed_shape(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    call on_assumed_shape(a, x)
  end subroutine

  ! EXPECT-19 strided_sections: exp 2 -> <= 1.5
  ! EXPECT-22 strided_sections: exp 2 -> 0.5
  subroutine strided_sections(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    call on_assumed_shape(a(n:1:-2,m:1:-1), x(1:n:2,:))
  end subroutine

  ! EXPECT-22 allocatable: exp 4 -> 1
  subroutine allocatable(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    field = a
    change = x
    call on_module_arrays()
    x = change
  end subroutine

  ! EXPECT-22 allocatable_components: exp 4 -> 1
  subroutine allocatable_components(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    type(model) :: s
    s%u = a
    s%out = x
    call on_components(s, n, m)
    x = s%out
  end subroutine

  ! EXPECT-22 array_syntax: exp 4 -> 1
  subroutine array_syntax(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    x(2:n-1,2:m-1) = exp(a(3:n,2:m-1)) - exp(a(1:n-2,2:m-1)) + exp(a(2:n-1,3:m)) - exp(a(2:n-1,1:m-2))
  end subroutine

  ! EXPECT concurrent: exp 4 -> 1
  subroutine concurrent(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    integer :: i, j
    do concurrent (j = 2:m-1, i = 2:n-1)
      x(i,j) = exp(a(i+1,j)) - exp(a(i-1,j)) + exp(a(i,j+1)) - exp(a(i,j-1))
    end do
  end subroutine

  ! EXPECT-19 clamped: exp 4 -> <= 3
  ! EXPECT-22 clamped: exp 4 -> 1
  subroutine clamped(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    integer :: i, j
    do j = 1, m
      do i = 1, n
        x(i,j) = exp(a(min(i+1,n),j)) - exp(a(max(i-1,1),j)) + exp(a(i,min(j+1,m))) - exp(a(i,max(j-1,1)))
      end do
    end do
  end subroutine

  ! EXPECT quotients: fdiv 4 -> <= 2, vectorised
  subroutine quotients(n, m, l, a, b, x, y) bind(c)
    integer, value :: n, m, l
    real(8), dimension(n,m) :: a, b, x, y
    x(2:,2:) = a(2:,2:)/b(2:,2:) + a(:n-1,2:)/b(:n-1,2:) + a(2:,:m-1)/b(2:,:m-1) + a(:n-1,:m-1)/b(:n-1,:m-1)
  end subroutine
end module

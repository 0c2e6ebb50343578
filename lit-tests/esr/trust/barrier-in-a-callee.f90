! Another thread rewrites the input between two barriers, which are inside a called routine. No row lasts across them.
! REQUIRES: openmp
! RUN: mkdir -p %t.modules
! RUN: each-way %t %flang -fopenmp -Wl,-rpath,$(llvm-config --libdir) %s
module rows
  implicit none
contains
  subroutine wait_for_all()
    !$omp barrier
  end subroutine
  subroutine consume(o, a, n)
    integer :: n, i, j
    real(8) :: o(n, n), a(n, n)
    do j = 2, n
      !dir$ noinline
      call wait_for_all()
      do i = 1, n
        o(i, j) = 1 / a(i, j) + 1 / a(i, j - 1)
      end do
      !dir$ noinline
      call wait_for_all()
    end do
  end subroutine
  subroutine produce(o, a, n)
    integer :: n, j
    real(8) :: o(n, n), a(n, n)
    do j = 2, n
      a(:, j - 1:j) = 2d0**j
      !dir$ noinline
      call wait_for_all()
      !dir$ noinline
      call wait_for_all()
    end do
  end subroutine
end module
program main
  use rows
  use omp_lib
  implicit none
  type job
    procedure(consume), pointer, nopass :: run
  end type
  type(job) :: jobs(0:1)
  real(8) :: a(100, 100), o(100, 100)
  integer :: j
  jobs(0)%run => consume
  jobs(1)%run => produce
  call omp_set_dynamic(.false.)
  !$omp parallel num_threads(2)
  call jobs(omp_get_thread_num())%run(o, a, 100)
  !$omp end parallel
  do j = 2, 100
    if (any(o(:, j) /= 2 / 2d0**j)) stop 1
  end do
end program

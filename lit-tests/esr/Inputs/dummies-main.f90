use iso_c_binding
interface
  subroutine soak(n, store, rain, uptake)
    real, allocatable :: store(:), rain(:)
    real, allocatable, optional :: uptake(:)
  end subroutine
  type(c_ptr) function end_of_page() bind(c)
    import
  end function
end interface
real, allocatable :: store(:), rain(:), uptake(:), unset(:)
real, pointer :: nothing(:)
rain = [(merge(1.0, 0.25, mod(k, 3) == 0), k = 1, 100)]
uptake = [(k, k = 1, 100)]
store = 0*rain
call soak(100, store, rain, uptake)
if (any(store /= merge(uptake, 0.0, rain > 0.75))) stop 1
store = 0
call weigh(100, store, rain, uptake(4:))
if (any(store /= merge(4.0, 0.0, rain > 0.75))) stop 2

! No cell is wet, so none of these is read.
rain = 0
store = 0
call c_f_pointer(end_of_page(), nothing, [0])
call soak(100, store, rain)
call soak(100, store, rain, unset)
call weigh(100, store, rain, nothing)
call far(100, store, rain, nothing)
if (any(store /= 0)) stop 3
end

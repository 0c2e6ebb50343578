// RUN: stencils --rank 2 --overlap --errors clang++ -O3 %s
#include "Inputs/grid.h"

// The call may set errno, which is an int, and so for all the compiler knows may change the grid's size.
// EXPECT int_accessor: exp 4 -> 1
STENCIL(int_accessor) { gradient<int>({a, n, m}, {x, n, m}); }

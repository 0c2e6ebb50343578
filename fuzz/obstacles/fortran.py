"""Writes Fortran loops that read dummy arguments under a guard, and a program that passes those or not."""

import random

# How an array is declared, and what is passed for it when the guard never holds.
ARRAYS = (("real, allocatable :: {}(:)", "unset"), ("real, optional :: {}(:)", ""), ("real :: {}(:)", "empty"),
          ("real, allocatable, optional :: {}(:)", ""), ("real, optional :: {}(*)", ""))
SCALARS = (("real :: {}", "0.5", "{}"), ("real, optional :: {}", "", "{}"), ("real :: {}(*)", "empty", "{}(1)"))


def routine(name: str) -> tuple[str, str]:
    """The routine, and the calls of it."""
    choose = random.Random(name)
    (array, no_array), (scalar, no_scalar, use) = choose.choice(ARRAYS), choose.choice(SCALARS)
    value = choose.choice(["a(k)", "a(k) - a(k-1)", "sqrt(a(k)) + sqrt(a(k-1))"])
    update = f"x(k) = x(k) + {use.format('s')}*b(k)*({value})"
    body = choose.choice([f"if (a(k) > least) {update}",
                          f"if (a(k) > least) then\n{update}\nelse\nx(k) = a(k)\nend if",
                          f"if (a(k) <= least) cycle\nif (b(k) < 0.9) {update}"])
    text = f"""subroutine {name}(n, least, a, x, b, s)
  integer :: n, k
  real :: least
  {choose.choice(ARRAYS[:3:2])[0].format("a")}
  {choose.choice(ARRAYS[:3:2])[0].format("x")}
  {array.format("b")}
  {scalar.format("s")}
  do k = 2, n
{body}
  end do
end subroutine"""
    missing = "".join(f", {dummy}={actual}" for dummy, actual in (("b", no_array), ("s", no_scalar)) if actual)
    return text, f"""x = 1
do n = 0, size(a), 7
  call {name}(n, 0.4, a, x, b, {"b" if "(1)" in use else "0.25"})
  call {name}(n, 2.0, a, x{missing})
end do
print '(a, 1x, z0)', '{name}', sum(int(transfer(x, [0]), 8))"""


def units(names: list[str]) -> tuple[str, str]:
    """The module, and the program."""
    texts, calls = ("\n".join(parts) for parts in zip(*map(routine, names)))
    return f"module loops\ncontains\n{texts}\nend module\n", f"""use loops
real, allocatable :: a(:), b(:), x(:), unset(:), empty(:)
a = [(mod(k*37, 101)/101.0, k = 1, 99)]
b = a(size(a):1:-1)
x = a
allocate(empty(0))
{calls}
end
"""

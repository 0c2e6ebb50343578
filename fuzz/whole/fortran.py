"""Writes Fortran routines f(n, m, l, a, b, x), for the sizes that c.py names."""

from collections.abc import Callable
from random import Random

from .c import SCHEDULES

PRELUDE = ""


def routine(name: str, declarations: str, body: str, passing: str = "") -> tuple[str, str]:
    """The work is in a second routine, which gets the sizes by reference."""
    return name, f"""subroutine {name}(n, m, l, a, b, x) bind(c)
  integer, value :: n, m, l
  real(8) :: a(*), b(*), x(*)
  {passing or f'call {name}_work(n, m, l, a, b, x)'}
end subroutine
subroutine {name}_work(n, m, l, a, b, x)
  implicit none
  integer :: n, m, l, i, j, k, c, g
  {declarations}
{body}
end subroutine
"""


def extent(name: str, choose: Random, _: bool) -> tuple[str, str]:
    low = choose.choice([1, 1, 1, 0])
    each = f"do c = {low}, m\n%s\nend do"
    statements = [
        "x(:,i) = 0",
        "x(:,i) = a(:,i-1)",
        "x(:,i) = x(:,i) + b(1,i)*(a(:,i) - a(:,i-1))",
        "total = total + sum(a(:,i))",
        "t = a(:,i)*b(1,i)\nx(:,i) = x(:,i) + t*maxval(t)",
        each % "x(c,i) = x(c,i-1) + a(c,i)",
        each % "x(c,i) = kept(c)\nkept(c) = a(c,i)",
        each % f"do g = {low}, m\nx(g,i) = x(g,i) + min(a(c,i) - 1, 0d0)*a(g,i-1)\nend do",
        "do g = 1, l\n" + each % "x(c,i) = x(c,i) + b(g,i)*a(c,i+g)" + "\nend do",
        each % "if (a(c,i) > 1) x(c,i) = b(1,i)",
    ]
    rows = ["do i = 2, n\n" + "\n".join(choose.sample(statements, choose.randint(1, 3))) + "\nend do"
            for _ in range(choose.randint(1, 2))]
    declarations = f"real(8) :: a({low}:m,n+4), b(l,n), x({low}:m,n+4), t({low}:m), kept(0:11), total"
    body = "\n".join(["total = 0\nkept = 2", *rows, "if (m > 0) x(1,1) = total"])
    constant = choose.randint(2, 6)
    passing = f"call {name}_work(n, {constant}, l, a, b, x)\n  call {name}_work(n, m, l, a, b, x)"
    return routine(name, declarations, body, choose.choice(["", passing]))


def collapsed(name: str, choose: Random, has_openmp: bool) -> tuple[str, str]:
    depth = choose.choice([2, 2, 3])
    value = choose.choice(["a(i,j,k)*b(i) + b(j)", "1/a(i-1,j,k) + 1/a(i+1,j,k) + 1/a(i,j-1,k) + 1/a(i,j+1,k)",
                           "1/a(i,j,k) - 1/a(i,j,k+1)"])
    if has_openmp and choose.random() < 0.7:
        pragma = f"!$omp parallel do collapse({depth}) {choose.choice(SCHEDULES)}\n"
        planes = f"{pragma}do k = 1, l" if depth == 3 else f"do k = 1, l\n{pragma}"
        body = f"{planes}\ndo j = 2, m-1\ndo i = 2, n-1\nx(i,j,k) = {value}\nend do\nend do\nend do"
    else:
        body = ("if (n < 3 .or. m < 3) return\ndo c = l - 1, (n-2)*(m-2)*l - 1\ni = 2 + mod(c, n-2)\ng = c/(n-2)\n"
                f"j = 2 + mod(g, m-2)\nk = 1 + g/(m-2)\nx(i,j,k) = {value}\nend do")
    return routine(name, "real(8) :: a(n,m,l+1), b(64), x(n,m,l)", body)


WRITERS: list[Callable[[str, Random, bool], tuple[str, str]]] = [extent, extent, collapsed]

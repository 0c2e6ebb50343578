"""Random loop nests in which subexpressions recur at shifted offsets, printed as C or Fortran."""

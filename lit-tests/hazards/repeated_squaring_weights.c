// RUN: every-pass run %s %t
/* Right result: compiles promptly and exits 0. Flattened, these chains hold 2^70 operands,
   which overflows a 64-bit repeat count and exhausts memory if expanded. */
#define TEN(s) s s s s s s s s s s
#define SEVENTY(s) TEN(s) TEN(s) TEN(s) TEN(s) TEN(s) TEN(s) TEN(s)
typedef unsigned __int128 wide;
__attribute__((noinline)) wide power(wide x) { SEVENTY(x *= x;) return x; }
__attribute__((noinline)) wide doubled(wide x, wide y) { x += y; SEVENTY(x += x;) return x + y; }
int main(void) {
  volatile wide three = 3, two = 2, p = 3;
  for (int i = 0; i < 70; i++) p = p * p;
  if (power(three) != p || power(two) != 0) return 1;
  return doubled(three, two) != ((wide)5 << 70) + 2 ? 2 : 0;
}

// An interpreter of short programs. Each case passes a field of one record to a call, and LLVM hoists all the addresses.
// kernel: type=u8 size=3x2048x1 fp=exact overlap=no passes=relief
#include <stdint.h>
__attribute__((noinline)) static void bump(uint64_t *field, uint64_t by) { *field = *field * 3 + by; }

__attribute__((noinline)) static void interpret(const uint8_t *code, int length, uint64_t *record) {
  for (int at = 0; at < length; at++) {
    switch (code[at] & 31) {
#define CASE(k) case k: bump(&record[1 + (k)], 1); bump(&record[1 + (k)], at + (k)); break;
#define CASES(k) CASE(k) CASE(k + 1) CASE(k + 2) CASE(k + 3)
      CASES(0) CASES(4) CASES(8) CASES(12) CASES(16) CASES(20) CASES(24) CASES(28)
    }
  }
}

void run(int n, int m, int l, const uint8_t *code, const void *b, const void *c, uint8_t *out, void *y, void *z) {
  uint64_t record[33] = {0};
  for (int row = 0; row < m; row++) interpret(code + row % 4 * n, n, record);
  for (int i = 0; i < n * m && i < 32; i++) out[i] = record[1 + i] >> 7;
}

// The function recurses through one that is only declared here. It has buffers, and gives them back before the call.
// RUN: clang -O2 -DOTHER_FILE -c %s -o %t.o
// RUN: each-way %t %clang %s %t.o
// RUN: %clang -O2 -Rpass=semel -c %s -o %t.own.o 2>&1 | FileCheck %s
// CHECK: from previous rows
void visit(int depth), descend(int depth);
#ifdef OTHER_FILE
void descend(int depth) {
  if (depth) visit(depth - 1);
}
#else
double in[512], out[512];
volatile int width = 64, height = 8;
void visit(int depth) {
  int w = width, h = height;
  for (int j = 1; j < h; j++)
    for (int i = 0; i < w; i++) out[j * w + i] = 1 / in[j * w + i] + 1 / in[(j - 1) * w + i];
  descend(depth);
  out[0]++;
}
int main(void) {
  for (int i = 0; i < 512; i++) in[i] = i + 1;
  visit(20000);
  return out[0] != 20001;
}
#endif

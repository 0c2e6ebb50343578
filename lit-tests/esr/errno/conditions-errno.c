// The call under the condition may set another error code than the calls that recur.
// RUN: stencils --errors clang -O3 %s
// RUN: stencils --errors --settings 'esr<force>' --prefix FORCE clang -O3 %s
#include "../Inputs/stencil.h"

// The whole branch recurs, and stays a branch.
// EXPECT branch_inside_the_value: exp <= 0.2, cos 2 -> 1
RESTRICTED(branch_inside_the_value) {
#define F(i) cos(a[i] > 1.47 ? exp(b[i]) : b[i])
  for (int i = 1; i < n; i++) x[i] = F(i) - F(i - 1);
}

// EXPECT beside_a_branch: exp <= 0.1, cos 2 -> 1
RESTRICTED(beside_a_branch) {
  for (int i = 1; i < n; i++) {
    x[i] = cos(a[i]) - cos(a[i - 1]);
    if (b[i] > 1.47) y[i] = exp(b[i]);
  }
}

// The conditional call comes last, so its code wins whenever it fails too.
// EXPECT last_call_is_conditional: log 2 -> 1
RESTRICTED(last_call_is_conditional) {
  for (int i = 1; i < n; i++) {
    x[i] = log(a[i]) - log(a[i - 1]);
    if (!(b[i] < 1.4)) y[i] = exp(a[i] * 1000);
  }
}

// The result of one conditional call is needed after another has run.
// FORCE nested_tests: log 2 -> 1
RESTRICTED(nested_tests) {
  for (int i = 1; i < n; i++) {
    T value = b[i];
    if (b[i] > 1.2) {
      T large = exp(b[i] * 400);
      value = a[i] > 1 ? acos(a[i] - 0.6) : 0;
      value += large;
    }
    y[i] = log(a[i]) - log(a[i - 1]);
    x[i] = sqrt(value);
  }
}

// Both arms make the same call, and what they do with it differs.
// EXPECT same_call_twice: log 2 -> 1
RESTRICTED(same_call_twice) {
  for (int i = 1; i < n; i++) {
    T first = a[i] > 1 ? exp(b[i]) : 1;
    T difference = log(a[i]) - log(a[i - 1]);
    T second = a[i - 1] > 1 ? -exp(b[i]) : 1;
    x[i] = difference + sqrt(first) + cos(second);
  }
}

// The argument is gone by the end of the iteration, so the call could not be repeated there.
// EXPECT argument_overwritten: log 2 -> 2
RESTRICTED(argument_overwritten) {
  for (int i = 1; i < n; i++) {
    x[i] = log(a[i]) - log(a[i - 1]);
    if (b[i] > 1) y[i] = exp(y[i]);
  }
}

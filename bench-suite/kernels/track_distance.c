// Distance still to go from each fix of a GPS track, by the chord between fixes. A pointer walks back from the end.
// kernel: type=f64 size=2000x1x1 channels=2 fp=exact overlap=yes
#include <math.h>

struct fix {
  double lat, lon;
};

void run(int count, int m, int l, const struct fix *track, const void *b, const void *c, double *to_go, void *d, void *e) {
  if (count < 1) return;
  const double radius = 6371.0;
  double total = 0, *out = to_go + count - 1;
  *out = 0;
#ifdef BY_HAND
  const struct fix *end = track + count - 1;
  double x1 = cos(end->lat) * cos(end->lon), y1 = cos(end->lat) * sin(end->lon), z1 = sin(end->lat);
#endif
  for (const struct fix *to = track + count - 1; to != track; to--) {
    const struct fix *from = to - 1;
#ifdef BY_HAND
    double across = cos(from->lat), x0 = across * cos(from->lon), y0 = across * sin(from->lon), z0 = sin(from->lat);
    double dx = x1 - x0, dy = y1 - y0, dz = z1 - z0;
    x1 = x0, y1 = y0, z1 = z0;
#else
    double dx = cos(to->lat) * cos(to->lon) - cos(from->lat) * cos(from->lon);
    double dy = cos(to->lat) * sin(to->lon) - cos(from->lat) * sin(from->lon);
    double dz = sin(to->lat) - sin(from->lat);
#endif
    total += radius * sqrt(dx * dx + dy * dy + dz * dz);
    *--out = total;
  }
}

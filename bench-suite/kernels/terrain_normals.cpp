// Vertex normals of a height field: the unit normals of the four cells around each vertex, added and normalised.
// kernel: type=f32 size=300x100x1 channels=3 fp=reassoc
#include <cmath>
#include <utility>
#include <vector>

struct Vec3 {
  float x, y, z;
  Vec3 operator+(const Vec3 &o) const { return {x + o.x, y + o.y, z + o.z}; }
  Vec3 unit() const {
    const float length = std::sqrt(x * x + y * y + z * z);
    return {x / length, y / length, z / length};
  }
};

class Terrain {
  const float *heights;
  unsigned width, depth;

  float height(unsigned x, unsigned z) const { return heights[z * width + x]; }
  Vec3 cell(unsigned x, unsigned z) const {
    const float a = height(x + 1, z + 1) - height(x, z), b = height(x, z + 1) - height(x + 1, z);
    return Vec3{b - a, 2, -a - b}.unit();
  }

public:
  Terrain(const float *heights, unsigned width, unsigned depth) : heights(heights), width(width), depth(depth) {}

  void normals(Vec3 *out) const {
#ifdef BY_HAND
    std::vector<float> store(6 * width);
    float *near = store.data(), *far = near + 3 * width;
    const long w = width;
    for (long z = 0; z + 1 < depth; ++z, std::swap(near, far)) {
      const float *row = heights + z * w;
      for (long x = 0; x + 1 < w; ++x) {
        const float a = row[w + x + 1] - row[x], b = row[w + x] - row[x + 1];
        const Vec3 n = Vec3{b - a, 2, -a - b}.unit();
        far[x] = n.x, far[w + x] = n.y, far[2 * w + x] = n.z;
      }
      const auto sum = [&](long at) { return near[at - 1] + near[at] + far[at - 1] + far[at]; };
      for (long x = 1; z > 0 && x + 1 < w; ++x) out[z * w + x] = Vec3{sum(x), sum(w + x), sum(2 * w + x)}.unit();
    }
#else
    for (unsigned z = 1; z + 1 < depth; ++z)
      for (unsigned x = 1; x + 1 < width; ++x)
        out[z * width + x] = (cell(x - 1, z - 1) + cell(x, z - 1) + cell(x - 1, z) + cell(x, z)).unit();
#endif
  }
};

extern "C" void run(int n, int m, int, const float *a, const void *, const void *, Vec3 *out, void *, void *) {
  Terrain(a, n, m).normals(out);
}

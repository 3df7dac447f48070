// C++ in many styles, for the tests in calls.rs.
#include <cmath>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

inline void bump(int& number) { ++number; }
inline long twice(long number) { return 2 * number; }
inline void mixed(int& a, long long& b, unsigned short& c, float& d, bool& e) {
  a += 1, b *= 2, c += 3, d /= 2, e = !e;
}
inline int narrow(int number) { return number; }
inline unsigned natural(unsigned number) { return number; }
inline unsigned long huge() { return ~0ul; }
inline int scaled(int number, int by = 10) { return number * by; }
template <class T>
auto larger(T a, T b) { return a < b ? b : a; }
#define SQUARE(x) ((x) * (x))
#define Bool int

inline std::string kind(int) { return "int"; }
inline std::string kind(long) { return "long"; }
inline std::string kind(double) { return "double"; }
inline const char* kind(const std::string&) { return "string"; }

inline void shout(std::string& text, const char* tail) { text += tail; }
inline const char* nothing() { return nullptr; }

inline void fail(int how) {
  if (how == 0) throw std::runtime_error("out of paper");
  throw how;
}

namespace geometry {
struct Point {
  int x, y;
  friend Point operator+(Point a, const Point& b) { return {a.x + b.x, a.y + b.y}; }
  friend bool operator==(Point a, Point b) { return a.x == b.x && a.y == b.y; }
  Point operator-() const { return {-x, -y}; }
};
// Only the argument's namespace leads here, and it lacks the `const` that the model promises.
inline int digits(Point& point) { return 10 * point.x + point.y++; }
}  // namespace geometry
inline geometry::Point point(int x, int y) { return {x, y}; }

struct Shape {
  virtual ~Shape() = default;
  virtual int corners() const = 0;
  int size = 1;
};
struct Tag {
  virtual ~Tag() = default;
  long tag = 99;
};
struct Square : Tag, Shape {
  int corners() const override { return 4; }
};
inline void grow(Shape& shape) { ++shape.size; }
inline int outline(const Shape& shape) { return shape.corners() * shape.size; }

typedef short Row[3];
inline int add_to(Row& row, int amount) { return row[2] += amount; }
inline void push(std::vector<int>& list, int item) { list.push_back(item); }
inline std::size_t length(const std::vector<int>& list) { return list.size(); }

// With `using namespace std`, this name would be ambiguous.
constexpr int count = 4;
inline int tally() { return count; }

struct Greeter {
  Greeter() { std::puts("hello"); }
  ~Greeter() { std::puts("goodbye"); }
};
static Greeter greeter;
inline void say(const std::string& text) { std::cout << text; }

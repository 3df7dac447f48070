// C++11 that was written for the official tools: it includes little, and relies on `using namespace std`.
#include <stdlib.h>

static int size = 3;  // ambiguous from C++17 on
inline int sized(int n) throw(int) { return n + size; }
inline void list_three() { vector<int> bag(3); cout << bag.size() << " " << abs(-2.5) << flush; }

inline int const_only(int& n) { return n; }
inline int const_none() { return 1; }
inline int both(const int&) { return 10; }
inline int const_both(const int&) { return 20; }
inline int plain(const int&) { return 30; }

inline void add(int& a, int& b) { a += 10, b += 100; }
inline int watch(const double& seen, double& changed) { changed = 7; return seen; }
inline void append(string& a, string& b) { a += "a", b += "b"; }

// Its copy constructor is shallow, and its `operator=` leaves `id` alone.
struct Buffer {
  int* cell;
  int id;
  mutable int looks = 0;
  Buffer() : cell(new int(0)), id(0) {}
  Buffer& operator=(const Buffer& other) { *cell = *other.cell; return *this; }
};
inline void put(Buffer& buffer, int n) { *buffer.cell = buffer.id = n; }
inline int got(const Buffer& buffer) { return 10 * buffer.id + *buffer.cell; }
inline int look(const Buffer& buffer) { return ++buffer.looks; }
inline int same(const Buffer& a, Buffer& b) { return &a == &b; }
inline Buffer& spare() { static Buffer buffer; return buffer; }
inline Buffer filled(int n) { Buffer buffer; put(buffer, n); return buffer; }

struct Fussy {
  Fussy& operator=(const Fussy&) { throw "no"; }
};
inline void touch(Fussy&) {}

struct Numbered {
  int number;
  Numbered() { static int last; number = ++last; }
};
inline int number(Numbered& it) { return it.number; }
inline int grows(int n) { return n + 1 > n; }

static const char* kept;
inline void keep(const char* literal) { kept = literal; }
inline string recall() { return kept; }
inline const char* chars(string text) { return text.c_str(); }

inline int draw() { return rand(); }
inline int next_id() { static int last; return ++last; }

#define LESSEN(name, amount) inline void name(int& fuel) { fuel -= amount; }
LESSEN(burn, 3)
#define usleep(n) (n += 1)
namespace mine {
inline int max(int a, int b) { return a + b; }
}
using namespace mine;
namespace unopened {
inline void sleep(int& n) { n = -1; }
}

inline long long wide() { return (1ll << 32) + 5; }
inline unsigned natural(unsigned n) { return n / 2; }
inline int brief(short n) { return n; }
inline double endless() { return 1e308 * 10; }

inline void leave(int status) { cout << "bye"; exit(status); }
inline void insist(int n) { assert(n > 0); }

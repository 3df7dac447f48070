// What the official back end puts before a model's headers, and the model may rely on.
#include <algorithm>
#include <assert.h>
#include <atomic>
#include <bitset>
#include <chrono>
#include <condition_variable>
#include <ctime>
#include <map>
#include <mutex>
#include <set>
#include <sstream>
#include <string.h>
#include <vector>
using namespace std;

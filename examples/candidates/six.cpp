// A candidate for `kcenter check`: the (6+ε) algorithm, in C++ with no library.
// It passes all four levels. All that it knows of the oracle is in docs/protocol.md.
//
//   c++ -std=c++17 -O2 -o six examples/candidates/six.cpp
//   kcenter check --algorithm six --level all -- ./six

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

struct Point { long id, t_del; std::vector<double> x; };
struct Attractor { Point point, rep; };
struct Guess { double gamma; std::vector<Attractor> A; std::vector<Point> R; };

static std::size_t k;
static std::string metric;
static std::vector<Guess> guesses;
static long distance_calls;

static double distance(const Point& p, const Point& q) {
    ++distance_calls;
    double squares = 0, sum = 0, largest = 0;
    for (std::size_t i = 0; i < p.x.size(); ++i) {
        double gap = std::abs(p.x[i] - q.x[i]);
        squares += gap * gap, sum += gap, largest = std::max(largest, gap);
    }
    return metric == "euclidean" ? std::sqrt(squares) : metric == "manhattan" ? sum : largest;
}

template <class T, class F> static void remove_where(std::vector<T>& items, F unwanted) {
    items.erase(std::remove_if(items.begin(), items.end(), unwanted), items.end());
}

static void expire(Guess& g, long t) {
    remove_where(g.A, [&](auto& a) { return a.point.t_del <= t; });
    remove_where(g.R, [&](auto& r) { return r.t_del <= t; });
}

static void cleanup(Guess& g) {
    auto first_to_die = [&] {
        auto sooner = [](auto& a, auto& b) { return a.point.t_del < b.point.t_del; };
        return std::min_element(g.A.begin(), g.A.end(), sooner);
    };
    if (g.A.size() == k + 2) g.A.erase(first_to_die());
    if (g.A.size() == k + 1) {
        long t_min = first_to_die()->point.t_del;
        remove_where(g.R, [&](auto& r) { return r.t_del < t_min; });
    }
}

static void update(Guess& g, const Point& p) {
    bool attracted = false;
    for (auto& a : g.A) {
        if (distance(a.point, p) > 2 * g.gamma) continue;
        attracted = true;
        if (a.rep.t_del >= p.t_del) continue;
        remove_where(g.R, [&](auto& r) { return r.id == a.rep.id; });
        g.R.push_back(a.rep = p);
        return;
    }
    if (attracted) return;
    g.A.push_back({p, p});
    g.R.push_back(p);
    cleanup(g);
}

static std::vector<Point> query() {
    for (auto& g : guesses) {
        if (g.A.size() > k) continue;
        std::vector<Point> C;
        for (auto& q : g.R) {
            auto covers = [&](auto& c) { return distance(q, c) <= 2 * g.gamma; };
            if (C.size() <= k && std::none_of(C.begin(), C.end(), covers)) C.push_back(q);
        }
        if (C.size() <= k) return C;
    }
    return {};
}

// The adapter. Requests are flat and have no spaces, so a search for "key": finds each value.

static std::string line;

static const char* value(const std::string& key) {
    return line.c_str() + line.find('"' + key + "\":") + key.size() + 3;
}

static std::string text(const std::string& key) {
    std::string rest = value(key) + 1;
    return rest.substr(0, rest.find('"'));
}

static std::vector<double> numbers(const std::string& key) {
    std::vector<double> found;
    for (char* at = const_cast<char*>(value(key)); *at != ']';) found.push_back(std::strtod(at + 1, &at));
    return found;
}

template <class T, class F> static std::string list(const std::vector<T>& items, F show) {
    std::string joined;
    for (auto& item : items) joined += (joined.empty() ? "" : ",") + show(item);
    return "[" + joined + "]";
}

static std::string id(const Point& p) { return std::to_string(p.id); }

static std::string state(const Guess& g) {
    return "{\"attractors\":" + list(g.A, [](auto& a) { return id(a.point); }) +
           ",\"rep\":" + list(g.A, [](auto& a) { return id(a.rep); }) +
           ",\"representatives\":" + list(g.R, id) + "}";
}

static std::string reply() {
    std::string op = text("op");
    if (op == "init") {
        metric = text("metric"), k = std::atol(value("k")), distance_calls = 0;
        if (text("algorithm") != "six" || metric == "matrix" || metric == "haversine")
            return "\"error\":\"unsupported\"";
        guesses.clear();
        for (double gamma : numbers("guesses")) guesses.push_back({gamma, {}, {}});
        return "\"ok\":true";
    }
    if (op == "delete") return "\"ok\":true";  // the next update or query expires it
    if (op == "state") return "\"guesses\":" + list(guesses, state);
    for (auto& g : guesses) expire(g, std::atol(value(op == "query" ? "t" : "t_arr")));
    if (op == "query") return "\"centers\":" + list(query(), id);
    Point p{std::atol(value("id")), std::atol(value("t_del")), numbers("x")};
    for (auto& g : guesses) update(g, p);
    return "\"ok\":true";
}

int main() {
    while (std::getline(std::cin, line)) {
        std::string fields = reply();
        std::cout << '{' << fields << ",\"distance_calls\":" << distance_calls << '}' << std::endl;
    }
}

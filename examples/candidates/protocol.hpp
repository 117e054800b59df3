// The program's side of docs/protocol.md, in C++17 with no library: requests, metrics and replies.
// Write a class with the members that `serve` calls, as two.cpp and six.cpp do.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

// Requests are flat and have no spaces, so a search for "key": finds each value.
struct Request {
    std::string line;

    const char* value(const std::string& key) const {
        return line.c_str() + line.find('"' + key + "\":") + key.size() + 3;
    }

    int64_t integer(const std::string& key) const { return std::strtoll(value(key), nullptr, 10); }

    std::string text(const std::string& key) const {
        std::string found;
        for (const char* at = value(key) + 1; *at != '"'; ++at) found += *at;
        return found;
    }

    // A number, a list, or the rows of a matrix one after the other.
    std::vector<double> numbers(const std::string& key) const {
        std::vector<double> found;
        char* at = const_cast<char*>(value(key));
        int depth = 0;
        do {
            if (*at == '[') ++depth, ++at;
            else if (*at == ']') --depth, ++at;
            else if (*at == ',') ++at;
            else found.push_back(std::strtod(at, &at));
        } while (depth > 0);
        return found;
    }
};

struct Point {
    int64_t id, t_del;
    std::vector<double> x;
    int64_t measured_from = -1;  // Every guess asks for the same distances, so the last one is kept.
    double distance = 0;
};

// The order of deletions: of equal times, the earlier arrival goes first.
inline bool expires_before(const Point& p, const Point& q) {
    return p.t_del != q.t_del ? p.t_del < q.t_del : p.id < q.id;
}

struct Metric {
    std::string name;
    std::vector<double> matrix;
    size_t rows = 0;
    int64_t calls = 0;

    explicit Metric(const Request& init) : name(init.text("metric")) {
        if (name == "matrix") matrix = init.numbers("matrix");
        rows = std::lround(std::sqrt(matrix.size()));
        kind = name == "euclidean" ? EUCLIDEAN : name == "manhattan" ? MANHATTAN
             : name == "chebyshev" ? CHEBYSHEV : name == "haversine" ? HAVERSINE : MATRIX;
    }

    // In a loop, `from` should be the point that stays the same.
    double operator()(const Point& from, Point& to) {
        if (to.measured_from != from.id) {
            to.measured_from = from.id;
            to.distance = between(from.x, to.x);
            ++calls;
        }
        return to.distance;
    }

  private:
    enum { EUCLIDEAN, MANHATTAN, CHEBYSHEV, HAVERSINE, MATRIX } kind;

    double between(const std::vector<double>& x, const std::vector<double>& y) const {
        if (kind == MATRIX) return matrix[size_t(x[0]) * rows + size_t(y[0])];
        if (kind == HAVERSINE) {
            const double degree = 3.141592653589793 / 180;
            double north = std::sin((x[0] - y[0]) * degree / 2);
            double east = std::sin((x[1] - y[1]) * degree / 2);
            double h = north * north + std::cos(x[0] * degree) * std::cos(y[0] * degree) * east * east;
            return 2 * 6371.0088 * std::asin(std::sqrt(std::min(h, 1.0)));
        }
        double total = 0;
        for (size_t axis = 0; axis < x.size(); ++axis) {
            double gap = std::abs(x[axis] - y[axis]);
            if (kind == EUCLIDEAN) total += gap * gap;
            else if (kind == MANHATTAN) total += gap;
            else total = std::max(total, gap);
        }
        return kind == EUCLIDEAN ? std::sqrt(total) : total;
    }
};

template <class Items, class Show> std::string list(const Items& items, Show show) {
    std::string joined;
    for (auto& item : items) joined += (joined.empty() ? "" : ",") + show(item);
    return "[" + joined + "]";
}

template <class Pointers> std::string ids(const Pointers& points) {
    return list(points, [](auto& p) { return std::to_string(p->id); });
}

template <class Algorithm> void serve(const std::string& name) {
    std::ios::sync_with_stdio(false);
    std::cin.tie(nullptr);
    std::unique_ptr<Algorithm> algorithm;
    for (Request request; std::getline(std::cin, request.line);) {
        std::string op = request.text("op"), reply = "\"ok\":true";
        if (op == "init") {
            algorithm.reset();
            if (request.text("algorithm") == name) algorithm = std::make_unique<Algorithm>(request);
        }
        if (!algorithm) {
            reply = "\"error\":\"unsupported\"";
        } else if (op == "update") {
            algorithm->expire(request.integer("t_arr"));
            algorithm->insert({request.integer("id"), request.integer("t_del"), request.numbers("x")});
        } else if (op == "query") {
            algorithm->expire(request.integer("t"));
            reply = "\"centers\":" + ids(algorithm->query());
        } else if (op == "state") {
            reply = "\"guesses\":" + algorithm->state();
        }  // A delete needs no work: the next update or query expires the point.
        std::cout << '{' << reply << ",\"distance_calls\":" << (algorithm ? algorithm->d.calls : 0) << "}\n";
        if (std::cin.rdbuf()->in_avail() <= 0) std::cout.flush();  // before it waits for a request
    }
}

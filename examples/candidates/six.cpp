// A candidate for `kcenter check`: the (6+ε) algorithm. It passes all four levels.
//
//   c++ -std=c++17 -O2 -o six examples/candidates/six.cpp
//   kcenter check --algorithm six --level all -- ./six

#include <set>

#include "protocol.hpp"

using Shared = std::shared_ptr<Point>;  // a point is freed once no guess holds it

struct ByExpiry {
    bool operator()(const Shared& p, const Shared& q) const { return expires_before(*p, *q); }
};

// The few points that one guess of the radius keeps.
struct Guess {
    size_t k;
    double reach;
    Metric& d;
    std::vector<Shared> A, rep;  // the attractors in order of arrival, and who represents each
    std::set<Shared, ByExpiry> R;  // all representatives, also those whose attractor has gone
    int64_t next_expiry = INT64_MAX;  // no attractor expires before this time

    Guess(size_t k, double gamma, Metric& d) : k(k), reach(2 * gamma), d(d) {}

    size_t first_to_expire() const { return std::min_element(A.begin(), A.end(), ByExpiry()) - A.begin(); }

    void evict(size_t i) {
        A.erase(A.begin() + i);
        rep.erase(rep.begin() + i);
    }

    void expire(int64_t t) {
        while (!R.empty() && (*R.begin())->t_del <= t) R.erase(R.begin());
        if (t < next_expiry) return;
        next_expiry = INT64_MAX;
        for (size_t i = A.size(); i > 0; --i) {
            if (A[i - 1]->t_del <= t) evict(i - 1);
            else next_expiry = std::min(next_expiry, A[i - 1]->t_del);
        }
    }

    // While k+1 attractors live this guess cannot answer, so what expires before them is of no use.
    void cleanup() {
        if (A.size() == k + 2) evict(first_to_expire());
        if (A.size() == k + 1) {
            int64_t t_min = A[first_to_expire()]->t_del;
            while ((*R.begin())->t_del < t_min) R.erase(R.begin());
        }
    }

    void insert(const Shared& p) {
        bool attracted = false;
        for (size_t i = 0; i < A.size(); ++i) {
            if (d(*p, *A[i]) > reach) continue;
            attracted = true;
            if (rep[i]->t_del >= p->t_del) continue;
            R.erase(rep[i]);
            R.insert(p);
            rep[i] = p;
            return;
        }
        if (attracted) return;
        A.push_back(p);
        rep.push_back(p);
        R.insert(p);
        next_expiry = std::min(next_expiry, p->t_del);
        cleanup();
    }

    // Representatives that are out of each other's reach, taken in order of arrival, up to k+1.
    std::vector<Shared> spread() {
        std::vector<Shared> arrived(R.begin(), R.end()), C;
        std::sort(arrived.begin(), arrived.end(), [](auto& p, auto& q) { return p->id < q->id; });
        for (auto& q : arrived) {
            auto covers = [&](auto& c) { return d(*q, *c) <= reach; };
            if (std::none_of(C.begin(), C.end(), covers)) C.push_back(q);
            if (C.size() > k) break;
        }
        return C;
    }
};

struct Six {
    size_t k;
    Metric d;
    std::vector<Guess> guesses;

    explicit Six(const Request& init) : k(init.integer("k")), d(init) {
        for (double gamma : init.numbers("guesses")) guesses.emplace_back(k, gamma, d);
    }

    void expire(int64_t t) {
        for (auto& g : guesses) g.expire(t);
    }

    void insert(Point point) {
        Shared p = std::make_shared<Point>(std::move(point));
        for (auto& g : guesses) g.insert(p);
    }

    std::vector<Shared> query() {
        for (auto& g : guesses) {
            if (g.A.size() > k) continue;
            std::vector<Shared> C = g.spread();
            if (C.size() <= k) return C;
        }
        return {};
    }

    std::string state() const {
        return list(guesses, [](auto& g) {
            return "{\"attractors\":" + ids(g.A) + ",\"rep\":" + ids(g.rep) +
                   ",\"representatives\":" + ids(g.R) + "}";
        });
    }
};

int main() { serve<Six>("six"); }

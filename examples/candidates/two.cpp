// A candidate for `kcenter check`: the (2+ε) algorithm. It passes all four levels.
//
//   c++ -std=c++17 -O2 -o two examples/candidates/two.cpp
//   kcenter check --level all -- ./two

#include "protocol.hpp"

struct Cluster;

// Where a point stands for one guess: a link in the list of a cluster's members.
struct Seat {
    Point* point = nullptr;
    Cluster* home = nullptr;
    Seat *previous = nullptr, *next = nullptr;
};

// Members stand in the order they joined. The unclustered points are a cluster with no center.
struct Cluster {
    Point* center = nullptr;
    Seat *first = nullptr, *last = nullptr;
    int64_t size = 0;
    int64_t persistent = 0;  // how many members outlive the center

    void count(const Seat& seat, int change) {
        size += change;
        if (center && expires_before(*center, *seat.point)) persistent += change;
    }

    void add(Seat& seat) {
        if (seat.home) seat.home->remove(seat);
        seat = {seat.point, this, last, nullptr};
        (last ? last->next : first) = &seat;
        last = &seat;
        count(seat, 1);
    }

    void remove(Seat& seat) {
        (seat.previous ? seat.previous->next : first) = seat.next;
        (seat.next ? seat.next->previous : last) = seat.previous;
        count(seat, -1);
    }

    std::vector<Point*> members() const {
        std::vector<Point*> found;
        for (Seat* seat = first; seat; seat = seat->next) found.push_back(seat->point);
        return found;
    }
};

// The clustering for one guess of the radius.
struct Guess {
    size_t k;
    double reach;
    Metric& d;
    std::vector<std::unique_ptr<Cluster>> D;
    Cluster U;

    Guess(size_t k, double gamma, Metric& d) : k(k), reach(2 * gamma), d(d) {}

    void open(Seat& center) {
        D.push_back(std::make_unique<Cluster>());
        D.back()->center = center.point;
        D.back()->add(center);
    }

    // The point joins the first cluster in reach from D[from] on, or opens one, or waits in U.
    void place(Seat& seat, size_t from) {
        for (size_t i = from; i < D.size(); ++i)
            if (d(*seat.point, *D[i]->center) <= reach) return D[i]->add(seat);
        if (D.size() < k) open(seat);
        else U.add(seat);
    }

    // The longest-lived point of U becomes a center, and takes all of U that is in its reach.
    void promote() {
        Seat* best = U.first;
        for (Seat* seat = U.first; seat; seat = seat->next)
            if (expires_before(*best->point, *seat->point)) best = seat;
        open(*best);
        for (Seat *seat = U.first, *next; seat; seat = next) {
            next = seat->next;
            if (d(*best->point, *seat->point) <= reach) D.back()->add(*seat);
        }
    }

    // Rebuilds the last clusters once most of their points, with U, outlive their centers.
    void recluster() {
        size_t from = D.size();
        int64_t surplus = 0;
        for (size_t i = D.size(); i > 0; --i) {
            surplus += 2 * D[i - 1]->persistent - D[i - 1]->size;
            if (surplus > U.size) from = i - 1;
        }
        if (from == D.size()) return;
        for (size_t i = from; i < D.size(); ++i)
            while (D[i]->first) U.add(*D[i]->first);
        D.resize(from);
        while (U.first && D.size() < k) promote();
    }

    void insert(Seat& seat) {
        place(seat, 0);
        recluster();
    }

    void remove(Seat& seat) {
        Cluster* home = seat.home;
        home->remove(seat);
        if (home->center == seat.point) {
            size_t i = 0;
            while (D[i].get() != home) ++i;
            while (home->first) place(*home->first, i + 1);  // the old center still counts toward k
            D.erase(D.begin() + i);
            if (U.first) promote();
        }
        recluster();
    }

    std::vector<Point*> centers() const {
        std::vector<Point*> found;
        for (auto& cluster : D) found.push_back(cluster->center);
        return found;
    }
};

struct Two {
    struct Active {
        Point point;
        std::vector<Seat> seats;  // one for each guess
    };

    Metric d;
    std::vector<Guess> guesses;
    std::vector<std::unique_ptr<Active>> Q;  // a heap, with the next to expire in front

    static bool later(const std::unique_ptr<Active>& a, const std::unique_ptr<Active>& b) {
        return expires_before(b->point, a->point);
    }

    explicit Two(const Request& init) : d(init) {
        size_t k = init.integer("k");
        for (double gamma : init.numbers("guesses")) guesses.emplace_back(k, gamma, d);
    }

    void expire(int64_t t) {
        while (!Q.empty() && Q.front()->point.t_del <= t) {
            std::pop_heap(Q.begin(), Q.end(), later);
            for (size_t g = 0; g < guesses.size(); ++g) guesses[g].remove(Q.back()->seats[g]);
            Q.pop_back();
        }
    }

    void insert(Point point) {
        auto p = std::make_unique<Active>(Active{std::move(point), {}});
        p->seats.assign(guesses.size(), Seat{&p->point});
        for (size_t g = 0; g < guesses.size(); ++g) guesses[g].insert(p->seats[g]);
        Q.push_back(std::move(p));
        std::push_heap(Q.begin(), Q.end(), later);
    }

    std::vector<Point*> query() {
        for (size_t g = 0; g < guesses.size(); ++g)
            if (guesses[g].U.size == 0) return guesses[g].centers();
        return {};
    }

    std::string state() const {
        return list(guesses, [](auto& g) {
            return "{\"centers\":" + ids(g.centers()) +
                   ",\"clusters\":" + list(g.D, [](auto& cluster) { return ids(cluster->members()); }) +
                   ",\"unclustered\":" + ids(g.U.members()) + "}";
        });
    }
};

int main() { serve<Two>("two"); }

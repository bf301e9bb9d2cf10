// A method for every scheme, in C++17 with the standard library alone.
//
//     c++ -std=c++17 -O2 -o greedy examples/own_program/greedy.cpp
//     vnfr-bench sweep=smoke 'methods=[paths,command:./greedy]'
//
// Each section in turn takes the route that adds least to the cost. That is repeated in other
// orders, and each better plan is written. The argument rounds=N says how often.
// docs/flat.md defines the problem and the formats.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <numeric>
#include <optional>
#include <queue>
#include <random>
#include <set>
#include <string>
#include <vector>

using std::string;
using std::vector;

// Enough JSON for the flat file. A null limit reads as infinity, and true as 1.
struct Json {
    double number = 0;
    string text;
    vector<string> keys;
    vector<Json> items;

    explicit Json(std::istream& in) {
        int first = (in >> std::ws).peek();
        if (first == '"') {
            in >> std::quoted(text);
        } else if (first == '[' || first == '{') {
            in.get();
            while (in >> std::ws && in.peek() != ']' && in.peek() != '}') {
                if (first == '{') {
                    keys.push_back(Json(in).text);
                    (in >> std::ws).get();  // the colon
                }
                items.emplace_back(in);
                if ((in >> std::ws).peek() == ',') in.get();
            }
            in.get();
        } else if (first == 't' || first == 'f' || first == 'n') {
            in.ignore(first == 'f' ? 5 : 4);
            number = first == 'n' ? INFINITY : first == 't';
        } else {
            in >> number;
        }
    }
    const Json& operator[](const string& key) const {
        return items.at(std::find(keys.begin(), keys.end(), key) - keys.begin());
    }
    template <class Number>
    vector<Number> list() const {
        vector<Number> numbers;
        for (const Json& item : items) numbers.push_back(static_cast<Number>(item.number));
        return numbers;
    }
    template <class Number>
    vector<vector<Number>> lists() const {
        vector<vector<Number>> rows;
        for (const Json& item : items) rows.push_back(item.list<Number>());
        return rows;
    }
};

struct Problem {
    Json file;
    int nodes = file["nodes"]["name"].items.size();
    bool may_shed = file["may_shed"].number;
    bool is_paper = file["rules"].text == "paper";
    double budget = file["budget"].number;
    // By arc:
    vector<int> tail = file["arcs"]["tail"].list<int>();
    vector<int> head = file["arcs"]["head"].list<int>();
    vector<double> latency = file["arcs"]["latency"].list<double>();
    vector<double> arc_cost = file["arcs"]["cost"].list<double>();
    vector<vector<int>> arc_resources = file["arcs"]["resources"].lists<int>();
    // By resource:
    vector<double> free = file["resources"]["free"].list<double>();
    vector<int> purchase = file["resources"]["purchase"].list<int>();
    vector<double> supply = file["resources"]["supply"].list<double>();
    // By purchase:
    vector<double> price = file["purchases"]["cost"].list<double>();
    vector<double> most = file["purchases"]["most"].list<double>();
    vector<int> whole = file["purchases"]["whole"].list<int>();
    vector<vector<int>> taken = file["purchases"]["resources"].lists<int>();
    vector<vector<double>> takes = file["purchases"]["takes"].lists<double>();
    // By section:
    vector<int> origin = file["sections"]["origin"].list<int>();
    vector<int> destination = file["sections"]["destination"].list<int>();
    vector<double> rate = file["sections"]["rate"].list<double>();
    vector<double> max_latency = file["sections"]["max_latency"].list<double>();
    vector<double> loss = file["sections"]["loss"].list<double>();
    vector<int> ban = file["sections"]["ban"].list<int>();
    vector<vector<int>> pools = file["sections"]["pools"].lists<int>();
    vector<vector<int>> barred = file["sections"]["barred"].lists<int>();
    vector<vector<int>> groups_of{rate.size()};
    // By ban, node and group:
    vector<vector<int>> banned_arcs = file["bans"]["arcs"].lists<int>();
    vector<vector<int>> exits = vector<vector<int>>(nodes);
    vector<vector<double>> free_in;

    explicit Problem(std::istream& in) : file(in) {
        for (size_t arc = 0; arc < tail.size(); ++arc) exits[tail[arc]].push_back(arc);
        auto members = file["groups"]["sections"].lists<int>();
        auto changed = file["groups"]["resources"].lists<int>();
        auto amounts = file["groups"]["free"].lists<double>();
        for (size_t group = 0; group < members.size(); ++group) {
            for (int section : members[group]) groups_of[section].push_back(group);
            free_in.push_back(free);
            for (size_t i = 0; i < changed[group].size(); ++i)
                free_in[group][changed[group][i]] = amounts[group][i];
        }
    }
};

struct Route {
    vector<int> hosts;
    vector<int> arcs;
};

struct Plan {
    const Problem& problem;
    vector<std::optional<Route>> routes{problem.rate.size()};
    vector<vector<double>> left_in = problem.free_in;  // by group: what is free, less the load
    vector<double> left_at_site = problem.free;        // what is free, less what purchases take
    vector<double> bought = vector<double>(problem.price.size());
    double cost = 0;

    // What it costs to give a resource so much more than is free, or infinity. It may also buy it.
    double cover(int resource, double lack, bool is_bought) {
        if (lack <= 1e-11) return 0;
        int purchase = problem.purchase[resource];
        double amount = lack / problem.supply[resource];
        if (problem.whole[purchase]) amount = std::ceil(amount - 1e-11);
        if (amount > problem.most[purchase]) return INFINITY;
        double more = amount - bought[purchase];
        if (more <= 0) return 0;
        double added = more * problem.price[purchase];
        if (is_bought) bought[purchase] = amount;
        for (size_t i = 0; i < problem.taken[purchase].size(); ++i) {
            int site = problem.taken[purchase][i];
            double left = left_at_site[site] - more * problem.takes[purchase][i];
            if (is_bought) left_at_site[site] = left;
            added += cover(site, -left, is_bought);
        }
        return added;
    }

    // The same, for one more use of the resource by a section.
    double use(int section, int resource, bool is_bought) {
        double least_left = INFINITY;
        for (int group : problem.groups_of[section]) {
            double left = left_in[group][resource] - problem.rate[section];
            if (is_bought) left_in[group][resource] = left;
            least_left = std::min(least_left, left);
        }
        return cover(resource, -least_left, is_bought);
    }

    // Dijkstra's search on a copy of the network for each count of functions passed.
    std::optional<Route> cheapest(int section, double haste, const vector<double>& fines) {
        int nodes = problem.nodes;
        int functions = problem.pools[section].size();
        vector<double> weight;
        for (size_t arc = 0; arc < problem.tail.size(); ++arc) {
            double sum = problem.rate[section] * problem.arc_cost[arc];
            for (int resource : problem.arc_resources[arc])
                sum += use(section, resource, false) + fines[resource];
            weight.push_back(sum + haste * problem.latency[arc]);
        }
        for (int arc : problem.banned_arcs[problem.ban[section]]) weight[arc] = INFINITY;

        const int hosting = -1;
        vector<double> distance(nodes * (functions + 1), INFINITY);
        vector<int> step(distance.size());  // the arc by which a place was reached, or hosting
        std::priority_queue<std::pair<double, int>> queue;
        auto reach = [&](int place, double length, int by) {
            if (length >= distance[place]) return;
            distance[place] = length;
            step[place] = by;
            queue.emplace(-length, place);
        };
        reach(problem.origin[section], 0, hosting);
        while (!queue.empty()) {
            auto [negated, place] = queue.top();
            queue.pop();
            if (-negated > distance[place]) continue;
            int node = place % nodes;
            int passed = place / nodes;
            for (int arc : problem.exits[node])
                reach(passed * nodes + problem.head[arc], distance[place] + weight[arc], arc);
            if (passed < functions && node != problem.barred[section][passed]) {
                int pool = problem.pools[section][passed] + node;
                double fee = use(section, pool, false) + fines[pool];
                reach(place + nodes, distance[place] + fee, hosting);
            }
        }

        int place = functions * nodes + problem.destination[section];
        if (distance[place] == INFINITY) return std::nullopt;
        Route route;
        while (place != problem.origin[section]) {
            if (int arc = step[place]; arc == hosting) {
                route.hosts.insert(route.hosts.begin(), place % nodes);
                place -= nodes;
            } else {
                route.arcs.insert(route.arcs.begin(), arc);
                place += problem.tail[arc] - problem.head[arc];
            }
        }
        return route;
    }

    vector<int> resources_of(int section, const Route& route) const {
        vector<int> resources;
        for (size_t i = 0; i < route.hosts.size(); ++i)
            resources.push_back(problem.pools[section][i] + route.hosts[i]);
        for (int arc : route.arcs)
            for (int resource : problem.arc_resources[arc]) resources.push_back(resource);
        return resources;
    }

    // The search priced each step alone, so the whole route may not fit. Then nothing changes.
    bool add(int section, const Route& route) {
        size_t distinct = std::set<int>(route.arcs.begin(), route.arcs.end()).size();
        bool stands_still = route.arcs.empty() && !route.hosts.empty();
        if (problem.is_paper && (distinct < route.arcs.size() || stands_still)) return false;
        auto bought_before = bought;
        auto left_before = left_at_site;
        double added = 0;
        for (int arc : route.arcs) added += problem.rate[section] * problem.arc_cost[arc];
        for (int resource : resources_of(section, route)) added += use(section, resource, true);
        if (added < INFINITY && cost + added <= problem.budget) {
            cost += added;
            routes[section] = route;
            return true;
        }
        for (int resource : resources_of(section, route))
            for (int group : problem.groups_of[section])
                left_in[group][resource] += problem.rate[section];
        bought = bought_before;
        left_at_site = left_before;
        return false;
    }

    // A late route makes latency dearer, and one that does not fit has its resources fined.
    bool place(int section, std::mt19937& chance) {
        double haste = 1e-6;
        vector<double> fines(problem.free.size());
        for (int attempt = 0; attempt < 30; ++attempt) {
            auto route = cheapest(section, haste, fines);
            if (!route) return false;
            double latency = 0;
            for (int arc : route->arcs) latency += problem.latency[arc];
            if (latency > problem.max_latency[section] * (1 + 1e-10)) {
                haste = 4 * haste + 0.1;
            } else if (add(section, *route)) {
                return true;
            } else {
                for (int resource : resources_of(section, *route))
                    fines[resource] += std::ldexp(chance() % 8, attempt);
            }
        }
        return false;
    }
};

string listed(const vector<int>& numbers) {
    string text;
    for (int number : numbers) text += (text.empty() ? "" : ",") + std::to_string(number);
    return "[" + text + "]";
}

string in_numbers(const Plan& plan) {
    string text;
    for (const auto& route : plan.routes) {
        if (!text.empty()) text += ",\n";
        if (route)
            text += "{\"hosts\":" + listed(route->hosts) + ",\"arcs\":" + listed(route->arcs) + "}";
        else
            text += "null";
    }
    return "{\"format\":1,\"routes\":[" + text + "]}";
}

// Renaming makes the whole file appear at once.
void hand_over(const string& text) {
    string path = std::getenv("VNFR_PLAN");
    std::ofstream(path + ".new") << text;
    std::filesystem::rename(path + ".new", path);
}

int main(int count, char** arguments) {
    if (!std::getenv("VNFR_PROBLEM")) {
        std::fputs("run this through vnfr-bench, as method=command:PROGRAM\n", stderr);
        return 2;
    }
    using Clock = std::chrono::steady_clock;
    std::chrono::duration<double> limit(std::atof(std::getenv("VNFR_TIME_LIMIT")));
    auto deadline = Clock::now() + limit;
    std::mt19937 chance(std::atoll(std::getenv("VNFR_SEED")));
    int rounds = 100;
    if (count > 1) std::sscanf(arguments[1], "rounds=%d", &rounds);
    std::ifstream in(std::getenv("VNFR_PROBLEM"));
    const Problem problem(in);

    hand_over("{\"status\":\"timeout\"}");  // no plan so far
    vector<int> order(problem.rate.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int one, int other) { return problem.rate[one] > problem.rate[other]; });
    std::pair<double, double> best{INFINITY, INFINITY};  // the loss, and then the cost
    for (int round = 0; round < rounds; ++round) {
        Plan plan{problem};
        double loss = 0;
        for (int section : order)
            if (Clock::now() > deadline || !plan.place(section, chance))
                loss += problem.may_shed ? problem.loss[section] : INFINITY;
        if (loss < INFINITY && std::pair(loss, plan.cost) < best) {
            best = {loss, plan.cost};
            hand_over(in_numbers(plan));
        }
        if (Clock::now() > deadline) break;
        std::shuffle(order.begin(), order.end(), chance);
        std::stable_partition(order.begin(), order.end(),
                              [&](int section) { return !plan.routes[section]; });
    }
}

// One thread's search: ruin a part of the route, mend it, and accept by simulated annealing.
#pragma once

#include "mender.hpp"

namespace dtspn {

class Annealer {
 public:
  Annealer(const World& world, uint64_t seed)
      : route(world), world_(world), random_(seed), mender_(world, route, random_) {}

  // Loads stops and serves the `unserved` regions, which they do not.
  void load(const Stops& stops, const std::vector<int>& unserved = {});
  // `heat` is the temperature as a share of the mean leg. At 0 only the poses are fine-tuned.
  // Blocked legs are cleared first; below 0, nothing else is done.
  void run(Slice slice, double heat, bool keep_best = true);

  Route route;
  Stops best;  // since `load`; a long route is looked at only when a run ends
  double best_length = kInfinity;
  double least_length = 0;  // a closed tour that goes nowhere is not flyable
  int64_t iterations = 0;

 private:
  void anneal(double temperature);
  void fine_tune();
  void clear_a_leg();
  void turn_elsewhere(int id);
  bool add_random_via(int tail);
  bool ruin(double allowance);
  bool remove_strings();
  bool reverse_stretch(double allowance);
  bool swap_stretches(double allowance);
  void loosen_joints();
  void remove(int id);
  int random_stop();
  int stop_near(int id);
  double gap(int from, int to) const;
  int movable_stretch(int before, int last) const;
  void conclude(double limit);
  void keep_if_best();

  const World& world_;
  Random random_;
  Mender mender_;
};

}  // namespace dtspn

// Solves recorded windows with Ceres. Each argument is a copy of the core's memory. Each line of standard input,
//   RECORDING WINDOW_ADDRESS SOLVER BUNDLED MAX_ITERATIONS TOLERANCE REPEATS
// is answered by one line of JSON. Times are the medians of the repeats, in seconds.
#include <chrono>
#include <cstdio>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>

#include "bundle.h"

namespace {

using Clock = std::chrono::steady_clock;

ceres::Problem::Options problemOptions() {
  ceres::Problem::Options options;
  options.manifold_ownership = options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.disable_all_safety_checks = true;
  return options;
}

struct Window {
  struct State {
    double biases[kBiases], motion[kMotion];
  };
  std::vector<State> states;
  std::vector<double> calibration;
  std::deque<Turn> turns;
  MotionManifold manifold;
  ceres::CauchyLoss displacementLoss;
  ceres::Problem problem{problemOptions()};
  bool isBundled;
  double constantCost;

  Window(const double* h, const double* window, bool isBundled)
      : states(window[STATE_COUNT]),
        calibration(window + CALIBRATION, window + CALIBRATION + int(h[CALIBRATION_COUNT])),
        displacementLoss(h[DISPLACEMENT_TOLERANCE]),
        isBundled(isBundled) {
    for (size_t i = 0; i < states.size(); i++) {
      const double* state = window + STATES + i * STATE_SIZE;
      std::copy_n(state + GYRO_BIAS, 3, states[i].biases);
      std::copy_n(state + ACCEL_BIAS, 3, states[i].biases + 3);
      std::copy_n(state + VELOCITY, 3, states[i].motion + kVelocity);
      std::copy_n(state + POSITION, 3, states[i].motion + kPosition);
      std::copy_n(state + ORIENTATION, 4, states[i].motion + kAttitude);
      problem.AddParameterBlock(states[i].biases, kBiases);
      problem.AddParameterBlock(states[i].motion, kMotion, &manifold);
      if (i > 0) addInterval(h, h + int(state[INTERVAL]), states[i - 1], states[i]);
    }
    auto* prior = new PriorFactor(h, window);
    constantCost = prior->constant;
    problem.AddResidualBlock(prior, nullptr, states[0].biases, states[0].motion, calibration.data());
  }

  void addInterval(const double* h, const double* interval, State& from, State& to) {
    CHECK(interval[HAS_IMU]) << "Only windows with an IMU are compared";
    Bundle* bundle = isBundled ? new Bundle(h) : nullptr;
    const auto add = [&](ceres::CostFunction* factor, ceres::LossFunction* loss) {
      if (bundle && loss) bundle->add(factor, loss);
      else problem.AddResidualBlock(factor, loss, from.motion, to.motion, calibration.data());
    };
    problem.AddResidualBlock(new BiasWalkFactor(h), nullptr, from.biases, to.biases);
    problem.AddResidualBlock(new ImuFactor(h, interval), nullptr, from.biases, from.motion, to.motion);
    for (int i = 0; i < h[SOURCE_COUNT]; i++) {
      const double* displacement = interval + DISPLACEMENTS + i * DISPLACEMENT_SIZE;
      const double* source = h + int(h[SOURCES]) + i * SOURCE_SIZE;
      if (!displacement[DISPLACEMENT_USED]) continue;
      add(new DisplacementFactor<false>(h, displacement, source), &displacementLoss);
      add(new DisplacementFactor<true>(h, displacement, source), &displacementLoss);
    }
    turns.emplace_back();
    for (int i = 0; i < interval[RANGE_COUNT]; i++) {
      const double* range = h + int(interval[RANGES]) + i * RANGE_SIZE;
      if (range[RANGE_WEIGHT] == 0) continue;
      auto* factor = new RangeFactor(h, range, &turns.back());
      add(factor, factor);
    }
    if (bundle) add(bundle, nullptr);
  }
};

// That of wasm/solver.ts.
struct StoppingRule final : ceres::IterationCallback {
  double tolerance;
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& step) override {
    if (step.iteration == 0 || !step.step_is_valid) return ceres::SOLVER_CONTINUE;
    const double gain = step.cost_change, foreseen = gain / step.relative_decrease;
    const bool isDone = gain >= 0 ? gain < tolerance || std::abs(gain - foreseen) < tolerance : foreseen < tolerance;
    return isDone ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
  }
};

// `solver` is LINEAR_SOLVER or LINEAR_SOLVER/SPARSE_LIBRARY, in Ceres's names.
ceres::Solver::Options solverOptions(const std::string& solver) {
  ceres::Solver::Options options;
  const size_t slash = solver.find('/');
  CHECK(ceres::StringToLinearSolverType(solver.substr(0, slash), &options.linear_solver_type));
  if (slash != std::string::npos) {
    CHECK(ceres::StringToSparseLinearAlgebraLibraryType(solver.substr(slash + 1),
                                                        &options.sparse_linear_algebra_library_type));
  }
  options.num_threads = 1;
  options.logging_type = ceres::SILENT;
  // Gauss-Newton until a step fails, as in the core. Ceres's default radius would need more iterations.
  options.initial_trust_region_radius = options.max_trust_region_radius = 1e20;
  options.jacobi_scaling = false;
  options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 0;
  return options;
}

void printOutcome(const Window& window, const ceres::Solver::Summary& summary) {
  printf(R"("usable":%s,"iterations":%zu,"cost":%.17g,"values":[)", summary.IsSolutionUsable() ? "true" : "false",
         std::max<size_t>(summary.iterations.size(), 1) - 1, summary.final_cost + window.constantCost);
  std::vector<double> values;
  for (const auto& [biases, motion] : window.states) {
    values.insert(values.end(), biases, biases + kBiases);
    values.insert(values.end(), motion, motion + kMotion);
  }
  values.insert(values.end(), window.calibration.begin(), window.calibration.end());
  for (size_t i = 0; i < values.size(); i++) printf("%s%.17g", i ? "," : "", values[i]);
  printf("],");
}

}  // namespace

int main(int count, char** files) {
  std::vector<std::vector<double>> heaps;
  for (int i = 1; i < count; i++) {
    auto& heap = heaps.emplace_back(std::filesystem::file_size(files[i]) / sizeof(double));
    std::ifstream(files[i], std::ios::binary).read(reinterpret_cast<char*>(heap.data()), heap.size() * sizeof(double));
  }
  int recording, address, maxIterations, repeats;
  std::string solver;
  bool isBundled;
  StoppingRule rule;
  while (std::cin >> recording >> address >> solver >> isBundled >> maxIterations >> rule.tolerance >> repeats) {
    ceres::Solver::Options options = solverOptions(solver);
    options.max_num_iterations = maxIterations;
    options.callbacks = {&rule};
    std::map<std::string, std::vector<double>> seconds;
    printf("{");
    for (int repeat = 0; repeat < repeats; repeat++) {
      const double* h = heaps.at(recording).data();
      const auto began = Clock::now();
      Window window(h, h + address, isBundled);
      const auto built = Clock::now();
      ceres::Solver::Summary summary;
      ceres::Solve(options, &window.problem, &summary);
      const auto solved = Clock::now();
      seconds["withBuilding"].push_back(std::chrono::duration<double>(solved - began).count());
      seconds["solve"].push_back(std::chrono::duration<double>(solved - built).count());
      // Ceres linearises once more before it asks whether to stop, where the core needs only the cost.
      const double lastJacobian = summary.jacobian_evaluation_time_in_seconds / summary.num_jacobian_evaluations;
      seconds["iterating"].push_back(summary.minimizer_time_in_seconds - lastJacobian);
      if (repeat == 0) printOutcome(window, summary);
    }
    for (auto& [name, times] : seconds) {
      std::sort(times.begin(), times.end());
      printf(R"("%s":%g,)", name.c_str(), times[times.size() / 2]);
    }
    printf("\"version\":\"%s\"}\n", CERES_VERSION_STRING);
    fflush(stdout);
  }
}

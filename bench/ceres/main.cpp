// Solves recorded windows with Ceres. Each argument is a copy of the core's memory. Each line of standard input,
//   RECORDING FIRST_NODE NODES SOLVER BUNDLING MAX_ITERATIONS TOLERANCE REPEATS
// is answered by one line of JSON. Times are the medians of the repeats, in seconds.
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>

#include "window.h"

namespace {

using Clock = std::chrono::steady_clock;

// That of wasm/solver/solve.ts.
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

void printOutcome(Window& window, const ceres::Solver::Summary& summary) {
  printf(R"("usable":%s,"iterations":%zu,"cost":%.17g,"values":[)", summary.IsSolutionUsable() ? "true" : "false",
         std::max<size_t>(summary.iterations.size(), 1) - 1, summary.final_cost + window.constantCost);
  const std::vector<double> values = window.values();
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
  int recording, first, nodes, bundling, maxIterations, repeats;
  std::string solver;
  StoppingRule rule;
  while (std::cin >> recording >> first >> nodes >> solver >> bundling >> maxIterations >> rule.tolerance >> repeats) {
    ceres::Solver::Options options = solverOptions(solver);
    options.max_num_iterations = maxIterations;
    options.callbacks = {&rule};
    std::map<std::string, std::vector<double>> seconds;
    printf("{");
    for (int repeat = 0; repeat < repeats; repeat++) {
      const double* h = heaps.at(recording).data();
      const auto began = Clock::now();
      Window window({h, h + first, nodes}, Bundling(bundling));
      const auto built = Clock::now();
      ceres::Solver::Summary summary;
      ceres::Solve(options, &window.problem, &summary);
      const auto solved = Clock::now();
      seconds["withBuilding"].push_back(std::chrono::duration<double>(solved - began).count());
      seconds["solve"].push_back(std::chrono::duration<double>(solved - built).count());
      // Ceres linearises once more before it asks whether to stop, where the core needs only the cost.
      const double lastJacobian = summary.jacobian_evaluation_time_in_seconds / summary.num_jacobian_evaluations;
      seconds["iterating"].push_back(summary.minimizer_time_in_seconds - lastJacobian);
      // The first iteration also finds the pattern of the normal equations and of their factor.
      for (size_t i = 2; i < summary.iterations.size(); i++) {
        seconds["laterIteration"].push_back(summary.iterations[i].iteration_time_in_seconds);
      }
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

// Runs a block's set at full rate on the netlist, and then on each of its mutants.
//
// Arguments: a file with each vector's stimulus and expected word, as wide as the ports, and the number of mutants.
// It prints the first latency, and then for the netlist and each mutant the vector that fails, or -1.
#include "Vdut.h"

namespace {
struct Vector {
  char stimulus[sizeof(Vdut::stimulus_i)];
  char expected[sizeof(Vdut::result_o)];
};

constexpr int kMostIdleCycles = 1000;
int first_latency = -1;

void edge(Vdut& top) {
  top.clk_i = 1;
  top.eval();
  top.clk_i = 0;
}

long first_failure(const std::vector<Vector>& vectors, int mutant) {
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(mutant + 2);
  Vdut top(&context);
  std::memset(&top.on_i, 0, sizeof(top.on_i));
  if (mutant >= 0) top.on_i[mutant / 32] = 1u << (mutant % 32);
  top.clk_i = top.rst_ni = top.valid_i = 0;
  for (int cycle = 0; cycle < 2; cycle++) {
    top.eval();
    edge(top);
  }
  top.rst_ni = 1;

  size_t sent = 0, answered = 0;
  for (int idle = 0; answered < vectors.size(); idle++) {
    top.valid_i = sent < vectors.size();
    if (top.valid_i) std::memcpy(&top.stimulus_i, vectors[sent].stimulus, sizeof(top.stimulus_i));
    top.eval();
    if (idle > kMostIdleCycles || (mutant < 0 && top.valid_i && !top.legal_o)) return answered;
    if (top.valid_i && top.ready_o) sent++;
    if (top.valid_o) {
      if (first_latency < 0) first_latency = idle;
      if (std::memcmp(&top.result_o, vectors[answered].expected, sizeof(top.result_o))) return answered;
      answered++;
      idle = 0;
    }
    edge(top);
  }
  return -1;
}
}  // namespace

int main(int, char** arguments) {
  std::vector<Vector> vectors;
  std::ifstream file(arguments[1], std::ios::binary);
  for (Vector one; file.read(reinterpret_cast<char*>(&one), sizeof(one));) vectors.push_back(one);
  const long unmutated = first_failure(vectors, -1);
  std::cout << first_latency << '\n' << unmutated << '\n';
  for (int mutant = 0; mutant < std::atoi(arguments[2]); mutant++) std::cout << first_failure(vectors, mutant) << '\n';
}

// A plugin for Oclgrind that prices memory accesses as a GPU would. A request is what a warp does
// in one instruction. Global memory serves it in sectors, and local memory in one turn for each
// word that it wants from the busiest bank. For each launch this prints the cost over the least
// possible.
#define CL_TARGET_OPENCL_VERSION 120
#include <oclgrind/Context.h>
#include <oclgrind/Memory.h>
#include <oclgrind/Plugin.h>
#include <oclgrind/WorkItem.h>

#include <algorithm>
#include <tuple>

namespace {

using namespace oclgrind;

constexpr size_t warp = 32, sector_bytes = 32, banks = 32, word_bytes = 4;

struct Request {
  bool is_local;
  size_t bytes;
  std::set<size_t> words;

  size_t least() const {
    const size_t unit = is_local ? banks * word_bytes : sector_bytes;
    return (bytes + unit - 1) / unit;
  }

  size_t cost() const {
    std::map<size_t, size_t> uses;
    size_t busiest = 0;
    for (const size_t word : words)
      busiest =
          std::max(busiest, ++uses[is_local ? word % banks : word * word_bytes / sector_bytes]);
    return std::max(is_local ? busiest : uses.size(), least());
  }
};

class Meter : public Plugin {
 public:
  using Plugin::Plugin;

  bool isThreadSafe() const override { return false; }
  void memoryLoad(const Memory *memory, const WorkItem *item, size_t address,
                  size_t size) override {
    note(memory, item, address, size);
  }
  void memoryStore(const Memory *memory, const WorkItem *item, size_t address, size_t size,
                   const uint8_t *) override {
    note(memory, item, address, size);
  }
  void workGroupBarrier(const WorkGroup *, uint32_t) override { settle(); }
  void workGroupComplete(const WorkGroup *) override { settle(); }
  void kernelEnd(const KernelInvocation *) override {
    printf("%.2f %.2f\n", cost[0] / least[0], least[1] > 0 ? cost[1] / least[1] : 1);
    cost[0] = cost[1] = least[0] = least[1] = 0;
  }

 private:
  void note(const Memory *memory, const WorkItem *item, size_t address, size_t size) {
    const bool is_local = memory->getAddressSpace() == AddrSpaceLocal;
    if (!is_local && memory->getAddressSpace() != AddrSpaceGlobal) return;
    const void *instruction = item->getCurrentInstruction();
    const size_t thread = item->getLocalID().x;
    Request &request = requests[{instruction, thread / warp, rounds[{instruction, thread}]++}];
    request.is_local = is_local;
    for (size_t at = address; at < address + size; at += word_bytes)
      request.bytes += word_bytes * request.words.insert(at / word_bytes).second;
  }

  void settle() {
    for (const auto &entry : requests) {
      cost[entry.second.is_local] += static_cast<double>(entry.second.cost());
      least[entry.second.is_local] += static_cast<double>(entry.second.least());
    }
    requests.clear();
    rounds.clear();
  }

  std::map<std::pair<const void *, size_t>, size_t> rounds;
  std::map<std::tuple<const void *, size_t, size_t>, Request> requests;
  double cost[2] = {}, least[2] = {};
};

}  // namespace

extern "C" void initializePlugins(Context *context) { context->registerPlugin(new Meter(context)); }

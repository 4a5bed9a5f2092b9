// Negacyclic products by NTL, on several threads. Only the products and their folding are timed.
#include <NTL/ZZ_pX.h>
#include <NTL/lzz_pX.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;

struct Job {
  const uint64_t *first, *second;
  uint64_t *output;
  long length, count, threads;
  uint64_t modulus;  // 0 for 2^64
};

template <class Polynomial>
std::vector<Polynomial> load(const uint64_t *words, long length, long count) {
  std::vector<Polynomial> all(count);
  for (Polynomial &f : all)
    for (long k = 0; k < length; k++)
      SetCoeff(f, k, NTL::conv<typename Polynomial::coeff_type>(NTL::conv<NTL::ZZ>(*words++)));
  return all;
}

template <class Polynomial>
double multiply_share(const Job &job, long thread, std::atomic<long> &ready) {
  const long n = job.length, start = job.count * thread / job.threads,
             count = job.count * (thread + 1) / job.threads - start;
  auto f = load<Polynomial>(job.first + start * n, n, count),
       g = load<Polynomial>(job.second + start * n, n, count);
  Polynomial whole, high;
  mul(whole, f[0], g[0]);  // makes NTL's tables
  for (ready++; ready < job.threads;) std::this_thread::yield();

  const Clock::time_point began = Clock::now();
  for (long i = 0; i < count; i++) {
    mul(whole, f[i], g[i]);
    RightShift(high, whole, n);
    trunc(whole, whole, n);
    sub(f[i], whole, high);
  }
  const std::chrono::duration<double> taken = Clock::now() - began;
  for (long i = 0; i < count * n; i++)
    job.output[start * n + i] = NTL::conv<unsigned long>(rep(coeff(f[i / n], i % n)));
  return taken.count();
}

double work(const Job &job, long thread, std::atomic<long> &ready) {
  const uint64_t q = job.modulus;
  if (!q || q >= NTL_SP_BOUND) {
    NTL::ZZ_p::init(q ? NTL::conv<NTL::ZZ>(q) : NTL::power2_ZZ(64));
    return multiply_share<NTL::ZZ_pX>(job, thread, ready);
  }
  if ((q - 1) % (2 * job.length) == 0 && NTL::ProbPrime(long(q)))
    NTL::zz_p::UserFFTInit(long(q));
  else
    NTL::zz_p::init(long(q), NTL::NextPowerOfTwo(2 * job.length));
  return multiply_share<NTL::zz_pX>(job, thread, ready);
}

}  // namespace

// Returns the slowest thread's seconds.
extern "C" double peer_negacyclic(const uint64_t *first, const uint64_t *second, uint64_t *output,
                                  long length, long count, long threads, uint64_t modulus) {
  const Job job = {first, second, output, length, count, threads, modulus};
  std::atomic<long> ready{0};
  std::vector<double> seconds(threads);
  std::vector<std::thread> pool(threads);
  for (long t = 0; t < threads; t++)
    pool[t] = std::thread([&, t] { seconds[t] = work(job, t, ready); });
  for (std::thread &thread : pool) thread.join();
  return *std::max_element(seconds.begin(), seconds.end());
}

"""Exact products against NTL, FLINT and GMP."""

import importlib.util
import itertools
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from ctypes import c_double, c_long, c_uint64
from typing import Any

import numpy as np
from on_device import Job
from race import (
    CORES,
    Array,
    Contender,
    Settings,
    adapter,
    address,
    heading,
    multiple,
    optional,
    race,
    ratios,
    row,
    verify,
)

import twiddle
from twiddle._devices import context_for

PRIME_49, PRIME_60 = 562949953216513, 1152921504606830593
MODULI = {"3329": 3329, "8380417": 8380417, "60-bit prime": PRIME_60, "2^32": 2**32, "2^64": 2**64}
PEER_SHARE = 8  # the slow peers take this much less of the batch


def _ring_job(n: int, q: int, settings: Settings) -> tuple[Job, Array, Array, Array]:
    f, g = np.random.default_rng(0).integers(0, q, (2, (1 << 21) // n, n), np.uint64)
    job = Job(
        context_for(settings.device),
        "polymul",
        [f, g, f],
        length=(n, n),
        batch=len(f),
        ring=2,
        modulus=q % 2**64,
        modulus_log2=64 * (q == 2**64),
    )
    job()
    result = job.buffers[2].take()
    verify(
        "ours",
        result[::97],
        twiddle.polymul(f[::97], g[::97], "negacyclic", q, device="reference"),
        0,
    )
    return job, f, g, result


def _ntl(f: Array, g: Array, q: int, wanted: Array) -> Contender | None:
    library = adapter("ntl")
    if not library:
        return None
    library.peer_negacyclic.restype = c_double

    def work() -> float:
        got = np.empty_like(f)
        seconds = library.peer_negacyclic(
            address(f),
            address(g),
            address(got),
            c_long(f.shape[1]),
            c_long(len(f)),
            c_long(CORES),
            c_uint64(q % 2**64),
        )
        verify("NTL", got, wanted, 0)
        return float(seconds * PEER_SHARE)

    return work


def _flint_share(f: Array, g: Array, q: int, wanted: Array, start: float) -> float:
    """python-flint holds the GIL, so each core has a process."""
    import flint

    make: Any = flint.fmpz_mod_poly_ctx(q) if q == 2**64 else lambda f: flint.nmod_poly(f, q)
    n, pairs = f.shape[1], [(make(a), make(b)) for a, b in zip(f.tolist(), g.tolist(), strict=True)]
    time.sleep(max(start - time.monotonic(), 0))
    began = time.perf_counter()
    products = [(whole := a * b).truncate(n) - whole.right_shift(n) for a, b in pairs]
    seconds = time.perf_counter() - began
    verify("FLINT", np.array([int(products[-1][k]) for k in range(n)], np.uint64), wanted[-1], 0)
    return seconds


def _flint(
    f: Array, g: Array, q: int, wanted: Array, pool: ProcessPoolExecutor
) -> Contender | None:
    def work() -> float:
        start = time.monotonic() + 0.4
        shares = [
            pool.submit(_flint_share, f[i::CORES], g[i::CORES], q, wanted[i::CORES], start)
            for i in range(CORES)
        ]
        return max(share.result() for share in shares) * PEER_SHARE

    return work if importlib.util.find_spec("flint") else None


def _moduli(settings: Settings) -> None:
    heading("Negacyclic products, n = 1024 (target 5x)", "modulus", "us a product", "NTL", "FLINT")
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        for name, q in MODULI.items():
            job, *arrays = _ring_job(1024, q, settings)
            f, g, wanted = (array[: len(array) // PEER_SHARE] for array in arrays)
            peers = {
                "ours": job,
                "NTL": _ntl(f, g, q, wanted),
                "FLINT": _flint(f, g, q, wanted, pool),
            }
            times = race({peer: work for peer, work in peers.items() if work}, settings)
            row(name, 1e6 * times["ours"] / len(arrays[0]), *ratios(times, ["NTL", "FLINT"], 5))


def _big_integers(settings: Settings) -> None:
    heading("Integers of 2^26 bits; GMP uses one core", "from", "ms", "target", "GMP")
    f, g = np.random.default_rng(0).integers(0, 2**64, (2, 1 << 20), np.uint64)
    theirs, gmp = np.zeros(2 << 20, np.uint64), optional("libgmp.so.10")
    job = Job(context_for(settings.device), "bigmul", [f, g, theirs], limbs=(f.size, g.size))
    if gmp:
        times = race(
            {
                "ours": job,
                "GMP": lambda: gmp["__gmpn_mul"](
                    address(theirs), address(f), c_long(f.size), address(g), c_long(g.size)
                ),
            },
            settings,
        )
        verify("ours", job.buffers[2].take(), theirs, 0)
        row("C", 1e3 * times["ours"], "3x", *ratios(times, ["GMP"], 3))
    if importlib.util.find_spec("gmpy2"):
        import gmpy2

        x, y = (int.from_bytes(limbs.tobytes(), "little") for limbs in (f, g))
        contenders = {
            "ours": lambda: twiddle.bigmul(x, y, device=settings.device),
            "GMP": lambda: int(gmpy2.mpz(x) * gmpy2.mpz(y)),
        }
        verify("ours", np.array(contenders["ours"]() == contenders["GMP"]()), np.array(True), 0)
        times = race(contenders, settings)
        row("Python integers", 1e3 * times["ours"], "2x", multiple(times["GMP"] / times["ours"], 2))


def table(settings: Settings) -> None:
    _moduli(settings)
    _big_integers(settings)


def primes_below(limit: int, step: int, count: int) -> list[int]:
    """That are 1 modulo `step`, by Fermat's test. The library checks them properly."""
    candidates = range(limit - step + 1, step, -step)
    return list(itertools.islice((q for q in candidates if pow(2, q - 1, q) == 1), count))

"""Exact products against NTL, FLINT, GMP and a kernel made for one length."""

import ctypes
import importlib.util
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from ctypes import c_double, c_long, c_size_t, c_uint64, c_void_p
from typing import Any

import numpy as np
from on_device import Buffer, Job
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


def _prototype(source: str, job: Job, n: int, wanted: Array) -> Contender:
    """The kernel takes eight products a group, and centred, bit-reversed roots as doubles."""
    q, bits, library = PRIME_49, n.bit_length() - 1, adapter("kernel")
    assert library
    psi = next(
        root for g in range(2, 99) if pow(root := pow(g, (q - 1) // (2 * n), q), n, q) == q - 1
    )
    roots = [
        pow(psi, sign * int(f"{k:0{bits}b}"[::-1], 2), q) for sign in (1, -1) for k in range(n)
    ]
    table = Buffer(job.context, np.array([root - q * (root > q // 2) for root in roots], float))
    library.peer_build.restype = c_void_p
    kernel = c_void_p(
        library.peer_build(job.queue, source.encode(), f"-w -DN={n}".encode(), b"product")
    )

    def work() -> None:
        values = [
            *(buffer.memory for buffer in (*job.buffers, table)),
            (c_double * 2)(q, 1 / q),
            c_double(pow(n, -1, q)),
        ]
        sizes, places = (
            (c_size_t * 6)(*map(ctypes.sizeof, values)),
            (c_void_p * 6)(*map(ctypes.addressof, values)),
        )
        library.peer_launch(job.queue, kernel, c_size_t(len(wanted) // 8), 6, sizes, places)

    work()
    verify("the prototype", job.buffers[2].take(), wanted, 0)
    return work


def _lengths(settings: Settings) -> None:
    heading("Negacyclic products modulo a 49-bit prime", "n", "us a product", "target", "prototype")
    for n, target in (256, 1), (1024, 1.1), (4096, 1.1):
        job, _, _, wanted = _ring_job(n, PRIME_49, settings)
        contenders: dict[str, Contender] = {"ours": job}
        if settings.prototypes:
            contenders["prototype"] = _prototype(
                (settings.prototypes / "spikes/ring.cl").read_text(), job, n, wanted
            )
        times = race(contenders, settings)
        row(
            n,
            1e6 * times["ours"] / len(wanted),
            f"{target}x",
            *ratios(times, ["prototype"], target),
        )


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
    _lengths(settings)
    _moduli(settings)
    _big_integers(settings)

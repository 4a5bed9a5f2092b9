"""An ML-KEM-768 public key from a seed, as FIPS 203 makes it: t = A s + e.

Twiddle is not constant-time, so this shows the arithmetic only.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

import twiddle

RANK, Q = 3, 3329


def bits(data: bytes, width: int) -> NDArray[Any]:
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").reshape(-1, width)


def uniform(seed: bytes) -> NDArray[Any]:
    candidates = bits(hashlib.shake_128(seed).digest(840), 12) @ 2 ** np.arange(12)
    return np.asarray(candidates[candidates < Q][:256])


def noise(seed: bytes) -> NDArray[Any]:
    return np.asarray(bits(hashlib.shake_256(seed).digest(128), 4) @ np.array([1, 1, -1, -1]))


def main() -> None:
    seeds = hashlib.sha3_512(bytes(range(32)) + bytes([RANK])).digest()
    public, secret = seeds[:32], seeds[32:]
    a_hat = np.array([[uniform(public + bytes([j, i])) for j in range(RANK)] for i in range(RANK)])
    s, e = np.array([noise(secret + bytes([i])) for i in range(2 * RANK)]).reshape(2, RANK, 256)

    ring = twiddle.Ring.ml_kem()
    t_hat = ring.add(ring.mul_ntt(a_hat, ring.ntt(s)).sum(1), ring.ntt(e))
    key = np.packbits(t_hat[..., None] >> np.arange(12) & 1, bitorder="little").tobytes() + public
    print(f"{len(key)} bytes: {key[:24].hex()}...")

    # The same without the standard's transform.
    assert (ring.intt(t_hat) == ring.add(ring.dot(ring.intt(a_hat), s), e)).all()


if __name__ == "__main__":
    main()

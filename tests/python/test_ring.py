"""Rings, against Python's own integers."""

import pickle
import sys

import numpy as np
import pytest

import twiddle
from twiddle import Ring

GOLDILOCKS = 2**64 - 2**32 + 1


def negacyclic(f, g, q=None):
    n, full = len(f), np.convolve(np.array(f.tolist(), object), np.array(g.tolist(), object))
    folded = full[:n] - np.append(full[n:], 0)
    return folded % q if q else folded


products = np.vectorize(negacyclic, [object], signature="(n),(n),()->(n)")


@pytest.mark.parametrize("q", [3329, 2**32, 2**63, 2**63 + 1, GOLDILOCKS, 2**64])
def test_arithmetic_is_exact_whatever_the_types(random, q):
    ring, a = Ring(16, q), random.integers(0, 2**64, (2, 3, 16), np.uint64)
    for b in random.integers(-(2**63), 2**63, (3, 16)), random.integers(-1, 2, (2, 1, 16), np.int8):
        x, y = a.astype(object), b.astype(object)
        assert ring.add(a, b).dtype == (np.int64 if q <= 2**63 else np.uint64)
        assert ring.add(a, b).tolist() == ((x + y) % q).tolist()
        assert ring.sub(b, a).tolist() == ((y - x) % q).tolist()
        assert ring.mul(b, a).tolist() == products(a, b, np.array(q, object)).tolist()


@pytest.mark.parametrize(
    ("left", "right"),
    [((), ()), ((2, 3), (2, 1)), ((2, 3), (3,)), ((1, 3), (2, 1)), ((), (4,)), ((0,), ())],
)
def test_dot_broadcasts(random, left, right):
    q = [97, 2**61 - 1]
    a, b = (random.integers(-99, 99, (*batch, 3, 2, 8)) for batch in (left, right))
    wanted = products(a, b, np.array(q, object)).sum(-3) % np.array(q)[:, None]
    assert Ring(8, q).dot(a, b).tolist() == wanted.tolist()
    assert Ring(8, 97).dot(a[..., 0, :], b[..., 0, :]).tolist() == wanted[..., 0, :].tolist()


def test_short_operands_and_python_integers():
    ring = pickle.loads(pickle.dumps(Ring(4, [17, 2**64])))
    assert ring.mul([0, 0, 0, 10**30], [0, 1]).tolist() == [
        [-(10**30) % q, 0, 0, 0] for q in ring.mod
    ]
    assert twiddle.polymul([1, 2, 3], [0, 1], "cyclic").tolist() == [3, 1, 2]


@pytest.mark.parametrize("ring", [Ring.ml_kem(), Ring.ml_dsa(), Ring(256, GOLDILOCKS)], ids=repr)
def test_products_by_way_of_the_transform(random, ring):
    a, b = random.integers(-(2**40), 2**40, (2, 256))
    got = ring.intt(ring.mul_ntt(ring.ntt(a), ring.ntt(b)))
    assert got.tolist() == negacyclic(a, b, ring.mod).tolist()


def test_the_standards_orders():
    """x² and x give the points themselves."""
    assert Ring.ml_kem().ntt([0, 0, 1])[:8].tolist() == [
        17,
        0,
        3329 - 17,
        0,
        pow(17, 65, 3329),
        0,
        3329 - pow(17, 65, 3329),
        0,
    ]
    assert Ring.ml_dsa().ntt([0, 1])[:3].tolist() == [pow(1753, k, 8380417) for k in (1, 257, 129)]


def test_a_coset():
    ring = Ring(8, 17, "cyclic", root=2)
    values = ring.ntt([1, 1], coset=3)
    assert values.tolist() == [(1 + 3 * 2**k) % 17 for k in range(8)]
    assert ring.intt(values, coset=3).tolist() == [1, 1, 0, 0, 0, 0, 0, 0]


def test_wide_products_are_python_integers(random):
    a, b = random.integers(-(2**63), 2**63, (2, 64))
    assert twiddle.polymul(a, b, "negacyclic", wide=True).tolist() == negacyclic(a, b).tolist()


@pytest.mark.parametrize(
    ("mistake", "naming"),
    [
        (lambda: Ring(256, 3329).ntt([1]), "no root of unity of order 512"),
        (lambda: Ring(4, 17, root=0).ntt([1]), "not a root"),
        (lambda: Ring(4, [17, 97]).add(np.ones((3, 4), int), 1), "3 residues.*2 moduli"),
        (lambda: Ring(4, [17, 97], root=2), "1 roots for 2"),
        (lambda: Ring(4, 17).mul([1] * 5, [1]), "5 coefficients"),
        (lambda: Ring(16, 2**32).mul([1], [1, -2], bound=1), "promised"),
        (lambda: Ring(4, 17).dot(np.ones((2, 4), int), np.ones((3, 4), int)), "as many"),
    ],
)
def test_mistakes_are_named(mistake, naming):
    with pytest.raises(ValueError, match=naming):
        mistake()


def test_the_sample_makes_a_key(run, root):
    assert run(sys.executable, root / "samples/ml_kem_key.py").stdout.startswith("1184 bytes")

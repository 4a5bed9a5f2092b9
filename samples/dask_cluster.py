"""A batch of products and a batch of images on Dask's distributed scheduler.

python dask_cluster.py                  # two worker processes on this machine
python dask_cluster.py tcp://HOST:8786  # a cluster whose workers have twiddle installed
"""

import os
import sys
from typing import Any

import numpy as np
from distributed import Client
from numpy.typing import NDArray

import twiddle

Array = NDArray[Any]


def multiply(batch: Array, shared: Array, device: str = "auto") -> Array:
    return twiddle.polymul(batch, shared, "negacyclic", 3329, device=device)


def blur(image: Array, device: str = "auto") -> Array:
    return twiddle.gaussian(image, 3, device=device)


def run(client: Any) -> None:
    random = np.random.default_rng(0)
    batches, shared = list(random.integers(0, 3329, (8, 200, 256))), random.integers(0, 3329, 256)
    images = list(random.random((8, 240, 320, 3), np.float32))

    products = client.gather(client.map(multiply, client.scatter(batches), shared=shared))
    blurred = client.gather(client.map(blur, client.scatter(images)))

    np.testing.assert_array_equal(
        products, [multiply(batch, shared, "reference") for batch in batches]
    )
    np.testing.assert_allclose(blurred, [blur(image, "reference") for image in images], atol=1e-4)
    workers = set(client.run(os.getpid).values())
    done = f"{sum(map(len, products))} products and {len(blurred)} images"
    print(f"{done} on {len(workers)} workers agree with the reference")


if __name__ == "__main__":
    # Dask starts its workers with spawn. OpenCL would not survive fork.
    local = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    connect: Any = Client
    with connect(sys.argv[1]) if sys.argv[1:] else connect(**local) as client:
        run(client)

"""Calls run one way, between the library's files as between its folders."""

import graphlib
import re
from collections import defaultdict

# Each folder may use those before it. The reference uses the runtime, and every other may use it.
LAYERS = [
    "system",
    "runtime",
    "reference",
    "fft",
    "poly",
    "image",
    "filter",
    "restore",
    "watermark",
    "tune",
]


def test_no_files_call_each_other_in_a_ring(run, build):
    folder = build / "host/CMakeFiles/twiddle_objects.dir"
    objects = [path.relative_to(folder) for path in folder.glob("*/**/*.o")]
    sources = [path for path in objects if (build.parent / "host" / path.with_suffix("")).exists()]
    listing = run("nm", "--extern-only", "--print-file-name", *sources, cwd=folder).stdout
    symbols = re.findall(r"(?m)^(\S+)\.o: *\w* (\w) (tw_\w+)$", listing)
    homes = {name: file for file, kind, name in symbols if kind != "U"}
    callees = defaultdict(set)
    for file, kind, name in symbols:
        if kind == "U" and name in homes:
            callees[file].add(homes[name])
    assert len(callees) > 50
    graphlib.TopologicalSorter(callees).prepare()
    for caller, called in callees.items():
        own = LAYERS.index(caller.split("/")[0])
        assert not [file for file in called if LAYERS.index(file.split("/")[0]) > own], caller

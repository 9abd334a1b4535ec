"""The PackingSolver baseline, for problems that are plain bin packing. It needs Python 3.12, and no Reelsite.

python benchmarks/packingsolver_run.py PROBLEM.json SECONDS

Prints what `rivals.py` reads. It runs on one core. Its time limit is by the wall clock.
"""

import json
import os
import sys
import time
from collections import defaultdict
from pathlib import Path

import packingsolver.onedimensional as packing


def main(path: str, seconds: str) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    problem = json.loads(Path(path).read_text())
    (length,) = {reel["length"] for reel in problem["reels"]}
    alike = defaultdict(list)
    for item in problem["subitems"]:
        alike[item["length"]].append(item["id"])
    began, builder = time.process_time(), packing.InstanceBuilder()
    builder.set_objective(packing.Objective.BinPacking)
    builder.add_bin_type(length, copies=len(problem["reels"]))
    for size, names in alike.items():
        builder.add_item_type(size, copies=len(names))
    parameters = packing.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = float(seconds), 0
    output = packing.optimize(builder.build(), parameters)
    taken = time.process_time() - began

    choice, reels, names_by_type = {}, iter(problem["reels"]), list(alike.values())
    for pattern in map(output.solution.bin, range(output.solution.number_of_different_bins())):
        for _ in range(pattern.copies):
            reel = next(reels)["id"]
            choice |= {names_by_type[item.item_type_id].pop(): reel for item in pattern.items}
    proved = 1 + (output.solution.number_of_bins() == output.bin_packing_bound)
    print(json.dumps({"choice": choice, "proved": proved, "seconds": taken}))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The PackingSolver baseline, for problems that are plain bin packing. It needs Python 3.12, and no Reelsite.

python benchmarks/packingsolver_run.py PROBLEM.json SECONDS

Prints what `rivals.py` reads. It runs on one core, and is stopped by its CPU time.
"""

import json
import os
import sys
import time
from collections import defaultdict
from pathlib import Path
from threading import Thread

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
    found = []

    def note(output: packing.Output) -> None:
        solution = output.solution
        patterns = map(solution.bin, range(solution.number_of_different_bins()))
        loads = [[item.item_type_id for item in each.items] for each in patterns for _ in range(each.copies)]
        found.append((loads, solution.full() and len(loads) == output.bin_packing_bound))

    parameters = packing.OptimizeParameters()
    parameters.verbosity_level, parameters.new_solution_callback = 0, note
    search = Thread(target=lambda: note(packing.optimize(builder.build(), parameters)), daemon=True)
    search.start()
    while search.is_alive() and time.process_time() - began < float(seconds):
        search.join(0.1)
    taken, (loads, optimal), names = time.process_time() - began, found[-1], list(alike.values())
    choice = {
        names[size].pop(): reel["id"]
        for load, reel in zip(loads, problem["reels"], strict=False)
        for size in load
    }
    print(json.dumps({"choice": choice, "proved": 1 + optimal, "seconds": taken}), flush=True)
    # The search cannot be told to stop.
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])

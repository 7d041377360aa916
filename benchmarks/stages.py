"""Time each stage of one run, and count its operations. Prints JSON.

    python benchmarks/stages.py CASE.toml DIR

A stage's floor is its operations over the rate of a large matrix product, on all cores. Stages that only sort, copy or
import have none.
"""

import json
import sys
import time
from collections import defaultdict
from functools import wraps
from pathlib import Path

START, ASSEMBLY, ORDERING, FACTORS = "start-up and imports", "assembly", "ordering", "factorisation"
SOLVES, CHECKS, STRESSES = "block solves", "checks of the solutions", "stresses"
ESTIMATE, REST, OUTPUT = "error estimate: all stages on a second mesh", "mesh, loads, quadrature, life", "output"
seconds, operations = defaultdict(float), defaultdict(float)
running = [REST]


def watch(owner, name: str, stage: str, count=lambda *_, **__: 0) -> None:
    """Book a function's time to a stage, less that of the stages within it. The estimate keeps all of its own."""
    function = getattr(owner, name)

    @wraps(function)
    def timed(*arguments, **options):
        running.append(ESTIMATE if ESTIMATE in running else stage)
        start = time.perf_counter()
        result = function(*arguments, **options)
        taken, own = time.perf_counter() - start, running.pop()
        seconds[own] += taken
        seconds[running[-1]] -= taken
        operations[own] += count(*arguments, **options)
        return result

    setattr(owner, name, timed)


def watch_stages() -> None:
    from femfatigue.cycles import remembered
    from femfatigue.files import folder
    from femfatigue.result import ranges
    from femfatigue.result.solving.beam_refinement import _Trials
    from femfatigue.stresses import statics
    from femfatigue.stresses.pardiso import Factors

    def of_assembly(basis, material):
        cells, nodes = basis.cells.shape
        return 2 * cells * (27 * (3 * nodes) ** 2 + 81 * nodes * (nodes + 1) / 2)

    def of_stresses(source, cells, local, *_):
        return 2 * len(cells) * local.shape[1] * source.state_count * 5 * 60

    watch(statics, "upper_stiffness", ASSEMBLY, of_assembly)
    watch(Factors, "order", ORDERING)
    # PARDISO counts the entries of its factors, and millions of operations, in 3 × 3 blocks.
    watch(Factors, "factorise", FACTORS, lambda factors: 27e6 * factors._settings[18])
    watch(Factors, "solve", SOLVES, lambda factors, loads: 4 * 9.0 * factors._settings[17] * loads.shape[1])
    watch(statics, "_copy_in_bands", SOLVES)
    watch(statics.SolutionCheck, "__init__", CHECKS, lambda _, points, upper, *__: 4 * 12 * upper.nnz)
    watch(statics.SolutionCheck, "require", CHECKS, lambda _, displacements, *__: 2 * 18 * displacements.size)
    for module in remembered, ranges:
        watch(module, "sample_severity", STRESSES, of_stresses)
    watch(_Trials, "log_hazard", ESTIMATE)
    watch(folder, "write_results", OUTPUT)


def product_rate() -> float:
    import numpy as np

    matrix, times = np.random.default_rng(0).random((3000, 3000)), []
    for _ in range(4):
        start = time.perf_counter()
        matrix @ matrix
        times.append(time.perf_counter() - start)
    return 2 * len(matrix) ** 3 / min(times)


def main() -> None:
    start = time.perf_counter()
    from femfatigue.cli import _importing

    with _importing():
        from femfatigue.job import execute

        watch_stages()
    seconds[START] = time.perf_counter() - start
    execute(Path(sys.argv[1]), Path(sys.argv[2]), report=False, positions=False, show_progress=False)
    seconds[REST] += time.perf_counter() - start - seconds[START]
    stages = START, ASSEMBLY, ORDERING, FACTORS, SOLVES, CHECKS, STRESSES, ESTIMATE, REST, OUTPUT
    print(json.dumps({"rate": product_rate(), "stages": {name: [seconds[name], operations[name]] for name in stages}}))


if __name__ == "__main__":
    main()

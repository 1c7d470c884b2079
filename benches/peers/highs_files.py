"""HiGHS's side of the `reading` and `interchange` benchmarks. Needs `pip install highspy`.

highs_files.py read FILE...     prints the seconds that each takes to read, and its rows, columns and entries
highs_files.py solve FILE...    prints the optimum of each, or else its status
"""

import sys
import time

import highspy

task, *paths = sys.argv[1:]
for path in paths:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    start = time.perf_counter()
    status = highs.readModel(path)
    seconds = time.perf_counter() - start
    if status == highspy.HighsStatus.kError:
        print("refused")
    elif task == "read":
        print(seconds, highs.getNumRow(), highs.getNumCol(), highs.getNumNz())
    else:
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus())
        print(highs.getObjectiveValue() if status == "Optimal" else status)

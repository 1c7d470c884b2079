"""The checker of files accepts optima that were worked out on paper, and rejects each way of being wrong."""

import math
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import score
from harness.files import cbf, check, mps
from harness.files.run import judge
from harness.score import Wrong
from harness.sets import Instance

# Maximise 1 + 3 x + 2 y with x + y <= 4.5, -2 <= x - y <= 5, x <= 3 and y whole: 12.5 at (2.5, 2), and 13 relaxed.
MIXED = """NAME mixed
OBJSENSE
    MAX
ROWS
 N obj
 L room
 G apart
COLUMNS
 x obj 3 room 1
 x apart 1
 m 'MARKER' 'INTORG'
 y obj 2 room 1
 y apart -1
 m 'MARKER' 'INTEND'
RHS
 rhs obj -1 room 4.5
 rhs apart -2
RANGES
 range apart 7
BOUNDS
 UP bound x 3
 UP bound y 9
ENDATA
"""

# Minimise x² + x y + y² with x + y >= 2: 3 at (1, 1), with a dual of 3.
QUADRATIC = """NAME quadratic
ROWS
 N obj
 G least
COLUMNS
 x least 1
 y least 1
RHS
 rhs least 2
QUADOBJ
 x x 2
 x y 1
 y y 2
ENDATA
"""

# Minimise 1 + x0 + x3 with x0 >= |(3, 4)|, 2 x1 x2 >= x3², x1 = 1, x2 <= 2: 4 at (5, 1, 2, -2).
CONIC = """# A cone of rows, and a rotated one of variables.
VER
2
OBJSENSE
MIN
VAR
4 2
F 1
QR 3
CON
5 3
Q 3
L= 1
L- 1
OBJACOORD
2
0 1
3 1
OBJBCOORD
1
ACOORD
3
0 0 1
3 1 1
4 2 1
BCOORD
4
1 3
2 4
3 -1
4 -2
"""

UNKNOWN = Instance(Path("set/case.mps"), None, None, "", None, None, None)


def read(text=None, model=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.mps"
        mps.write(model, path) if model else path.write_text(text)
        return mps.read(path)


def answer(objective, status="optimal", bound=None, duals=None, **variables):
    return dict(status=status, objective=objective, bound=bound, seconds=1, variables=variables, duals=duals)


class Files(unittest.TestCase):
    def rejects(self, fault, *arguments, **options):
        with self.assertRaisesRegex(Wrong, fault):
            judge(*arguments, **options)

    def test_points(self):
        model = read(MIXED)
        self.assertEqual(judge(answer(12.5, x=2.5, y=2), model, UNKNOWN), score.Result(1, True, 12.5))
        for fault, objective, point in [
            ("bound of x", 13.5, dict(x=3.5, y=1)),
            ("bound of x", -2, dict(x=-1, y=0)),
            ("integrality of y", 13, dict(x=3, y=1.5)),
            ("row room", 12.503, dict(x=2.501, y=2)),
            ("row apart", 7, dict(x=0, y=3)),
            ("worth 12.5", 12.6, dict(x=2.5, y=2)),
            ("no value for 'y'", 1, dict(x=0)),
            ("not finite", 1, dict(x=math.nan, y=0)),
        ]:
            self.rejects(fault, answer(objective, **point), model, UNKNOWN)

    def test_claims(self):
        model, known = read(MIXED), replace(UNKNOWN, best=12.5, bound=12.5)
        self.assertFalse(judge(answer(12, "time_limit", 13, x=3, y=1), model, known).solved)
        self.rejects("called optimal", answer(12, x=3, y=1), model, known)
        self.rejects("passes the best", answer(12, "time_limit", 12.2, x=3, y=1), model, known)
        self.rejects("passes the point", answer(12, "time_limit", 11, x=3, y=1), model, UNKNOWN)
        self.rejects("proven bound", answer(12.5, x=2.5, y=2), model, replace(known, bound=12))
        self.rejects("has an optimum", answer(None, "infeasible"), model, known)
        self.rejects("without a point", answer(12.5), model, known)
        self.rejects("is infeasible", answer(12, x=3, y=1), model, replace(UNKNOWN, best=math.inf))

    def test_duals(self):
        model = read(MIXED).relaxed()
        optimum = answer(13, duals=dict(room=2, apart=0), x=3, y=1.5)
        self.assertTrue(judge(optimum, model, UNKNOWN, has_duals=True).solved)
        self.rejects("gap", answer(12, duals=dict(room=2, apart=0), x=3, y=1), model, UNKNOWN, has_duals=True)
        self.rejects("sign", optimum | dict(duals=dict(room=-2, apart=0)), model, UNKNOWN, has_duals=True)
        self.rejects("no value", optimum | dict(duals=None), model, UNKNOWN, has_duals=True)
        model = read(QUADRATIC)
        self.assertTrue(judge(answer(3, duals=dict(least=3), x=1, y=1), model, UNKNOWN, has_duals=True).solved)
        self.rejects("dual", answer(4, duals=dict(least=3), x=2, y=0), model, UNKNOWN, has_duals=True)

    def test_cones(self):
        model = cbf.read(CONIC)
        self.assertEqual(check.point(model, np.array([5, 1, 2, -2.0])), 4)
        for fault, point in [
            ("cone at r0", [4.999, 1, 2, -2]),
            ("cone at r0", [-5, 1, 2, -2]),
            ("cone at r5", [5, 1, 2, -2.001]),
            ("row r3", [5, 1.1, 2, -2]),
            ("row r4", [5, 1, 2.1, -2]),
        ]:
            with self.assertRaisesRegex(Wrong, fault):
                check.point(model, np.array(point, dtype=float))

    def test_a_shuffled_file_has_the_same_points(self):
        def values(model):
            grid = [np.array([a, b]) / 2 for a in range(-1, 9) for b in range(-1, 9)]
            runs = (score.judged(lambda x=x: score.Result(0, objective=check.point(model, x)), 0) for x in grid)
            return sorted(run.objective for run in runs if not run.fault)

        for model in (read(MIXED), read(QUADRATIC)):
            for seed in range(4):
                self.assertEqual(values(read(model=model.shuffled(seed))), values(model))

    def test_distances(self):
        cases = [(110, 100), (90, 100), (500, 100), (None, 100), (-90, -100), (1, 0), (0, 0)]
        self.assertEqual([score.distance(*case) for case in cases], [0.1, 0, 1, 1, 0.1, 1, 0])
        self.assertEqual(score.distance(90, 100, -1), 0.1)

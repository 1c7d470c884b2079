"""The readers and checker of plans: each kind has a plan costed on paper, and a breach of each rule."""

import itertools
import unittest

from harness.plans import check
from harness.plans.read import READERS
from harness.plans.shuffle import shuffled
from harness.score import Wrong

PLACES = """DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 5
3 5
4 5
DEPOT_SECTION
1
-1
EOF
"""
WINDOWS = "T1\nVEHICLE\nNUMBER CAPACITY\n2 9\nCUSTOMER\n0 0 0 0 0 15 0\n1 3 0 1 0 4 1\n2 3 4 1 0 9 2\n"
ROSTER = """SECTION_HORIZON
14
SECTION_SHIFTS
# A night may not be followed by a day.
D,480,
N,600,D
SECTION_STAFF
A,D=14|N=2,3500,1900,4,2,2,1
SECTION_DAYS_OFF
A,10
SECTION_SHIFT_ON_REQUESTS
A,0,N,3
A,1,D,50
SECTION_SHIFT_OFF_REQUESTS
A,1,D,2
SECTION_COVER
0,D,3,100,1
2,N,0,100,7
"""


def case(kind, text, parameter=None):
    return {"kind": kind, **READERS[kind](text, parameter)}


def line(days):
    return {"shift": [[{"D": 0, "N": 1, ".": None}[day] for day in days]]}


class Plans(unittest.TestCase):
    def expect(self, problem, point, cost, breaches):
        self.assertEqual(check.cost(problem, point), cost)
        for fault, change in breaches:
            with self.subTest(fault), self.assertRaisesRegex(Wrong, fault):
                check.cost(problem, point | change)

    def test_shops(self):
        breaches = [
            ("overlap", {"start": [[0, 3], [0, 4]]}),
            ("out of order", {"start": [[2, 4], [0, 5]]}),
            ("whole", {"start": [[-1, 4], [0, 4]]}),
            ("whole", {"start": [[0.5, 4], [0, 4]]}),
        ]
        self.expect(case("jobshop", "2 2\n0 3 1 2\n1 4 0 1"), {"start": [[0, 4], [0, 4]]}, 6, breaches)
        breaches = [("cannot do", {"machine": [[0], [1]]}), ("overlap", {"machine": [[0], [0]]})]
        point = {"start": [[0], [0]], "machine": [[1], [0]]}
        self.expect(case("flexible", "2 2 1.5\n1 2 1 3 2 5\n1 1 1 4"), point, 5, breaches)

    def test_projects(self):
        breaches = [("too early", {"start": [0, 1, 2]}), ("overloaded", {"start": [0, 2, 1]})]
        self.expect(case("project", "3 1\n3\n2 2 1 2\n3 1 0\n1 2 0"), {"start": [0, 2, 2]}, 5, breaches)

    def test_routes(self):
        breaches = [("once", {"tour": [0, 1, 2]}), ("once", {"tour": [0, 1, 2, 2]})]
        self.expect(case("tsp", PLACES), {"tour": [0, 2, 1, 3]}, 18, breaches)
        breaches = [
            ("once", {"routes": [[1, 2]]}),
            ("too many", {"routes": [[1], [2], [3]]}),
            ("overloaded", {"routes": [[1, 2, 3]]}),
        ]
        self.expect(case("cvrp", PLACES, 2), {"routes": [[1, 2], [], [3]]}, 20, breaches)
        self.expect(case("vrptw", WINDOWS), {"routes": [[1, 2]]}, 120, [("place 1", {"routes": [[2, 1]]})])
        early = case("vrptw", WINDOWS.replace("15", "14"))
        self.expect(early, {"routes": [[1], [2]]}, 160, [("place 0", {"routes": [[1, 2]]})])

    def test_rosters(self):
        breaches = [
            ("day off", "DDN......DD..."),
            ("lacks rest", "DND..........D"),
            ("too often", "NNN..........D"),
            ("minutes", "DDN..........."),
            ("minutes", "DDN....DDD..DD"),
            ("too long", "DDDDD........."),
            ("too short", "DDN.....D....."),
            ("too short", "DD.DD........."),
            ("weekends", "DD....DD.....D"),
            ("number of days", "DDN.........D"),
        ]
        self.expect(case("roster", ROSTER), line("DDN..........D"), 212, [(why, line(it)) for why, it in breaches])

    def test_sites(self):
        breaches = [("number", {"open": [0, 1]}), ("number", {"open": [1, 1]}), ("range", {"open": [-1]})]
        self.expect(case("pmedian", "3 3 1\n1 2 9\n2 3 4\n2 1 3"), {"open": [0]}, 10, breaches)
        breaches = [
            ("closed", {"open": [0]}),
            ("add up", {"serve": [[0, 0, 0.5]]}),
            ("overloaded", {"serve": [[0, 0, 1]]}),
            ("negative", {"serve": [[0, 0, 0.5], [0, 1, 0.75], [0, 1, -0.25]]}),
        ]
        point = {"open": [0, 1], "serve": [[0, 0, 0.5], [0, 1, 0.5]]}
        self.expect(case("warehouse", "2 1\ncapacity 10.\ncapacity 20.\n6 2 4", 4), point, 33, breaches)

    def test_a_shuffle_keeps_the_costs_of_all_plans(self):
        def costs(problem, points):
            found = []
            for point in points:
                try:
                    found.append(check.cost(problem, point))
                except Wrong:
                    pass
            return sorted(found)

        starts = list(itertools.product(range(5), repeat=4))
        for problem, points in [
            (case("jobshop", "2 2\n0 3 1 2\n1 4 0 1"), [{"start": [it[:2], it[2:]]} for it in starts]),
            (case("project", "3 1\n3\n2 2 1 2\n3 1 0\n1 2 0"), [{"start": it[:3]} for it in starts]),
            (case("vrptw", WINDOWS), [{"routes": it} for it in ([[1, 2]], [[2, 1]], [[1], [2]])]),
            (case("roster", ROSTER), [line("".join(it) + "." * 10) for it in itertools.product("DN", repeat=4)]),
        ]:
            copies = [shuffled(problem, seed) for seed in range(6)]
            self.assertTrue(costs(problem, points) and any(copy != problem for copy in copies))
            for copy in copies:
                self.assertEqual(costs(copy, points), costs(problem, points))

"""PyVRP on tours and vehicle routes. It is a heuristic, and proves nothing."""

import numpy as np
import pyvrp

from harness.score import Json

from .budget import Budget, answer


def solve(case: Json, budget: Budget) -> Json:
    distance, is_timed = np.array(case["distance"]), "latest" in case

    def window(place: int) -> Json:
        return {"tw_early": case["earliest"][place], "tw_late": case["latest"][place]} if is_timed else {}

    def client(place: int) -> pyvrp.Client:
        load = [case["demand"][place]] if "demand" in case else []
        service = case["service"][place] if is_timed else 0
        return pyvrp.Client(location=place, delivery=load, service_duration=service, **window(place))

    capacity = [case["capacity"]] if "capacity" in case else []
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x=0, y=0) for _ in distance],
        clients=[client(place) for place in range(1, len(distance))],
        depots=[pyvrp.Depot(location=0, **window(0))],
        vehicle_types=[pyvrp.VehicleType(num_available=case.get("vehicles", 1), capacity=capacity, **window(0))],
        distance_matrices=[distance],
        duration_matrices=[distance if is_timed else np.zeros_like(distance)],
    )

    def stop(best: float) -> bool:
        # Until there is a feasible point, its cost is the largest integer.
        if best < (budget.trace[-1][1] if budget.trace else np.iinfo(np.int64).max):
            budget.found(best)
        return budget.left() == 0

    result = pyvrp.solve(data, stop, collect_stats=False)
    if not result.is_feasible():
        return answer(case, None)
    trips = [[visit.idx + 1 for visit in route if visit.is_client()] for route in result.best.routes()]
    return answer(case, {"routes": trips, "tour": [0, *trips[0]]})

"""Team orienteering instances as missions, and as models for PyVRP and OR-Tools.

A file holds `n`, `m` (robots) and `tmax`, then `x y score` rows. The first row is the start and
the last is the end. Each solver returns routes, which `score` checks in the same way for all.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from pathlib import Path

from aura_core.mission.model import Point, Robot, Task
from aura_core.planning.plan import Plan, SolveOptions
from aura_core.planning.refinement.planner import AuraPlanner
from aura_core.planning.situation import Situation

_UNITS = 10_000  # The other solvers take whole numbers: this many for each unit of distance.
# The distance that a point of score is worth to each: the best of those tried on other instances.
_PYVRP_PRIZE, _ORTOOLS_PRIZE = 100.0, 0.5

Tours = list[list[int]]


@dataclass(frozen=True)
class Instance:
    """`points` and `scores` include the start and the end."""

    robots: int
    limit: float
    points: list[Point]
    scores: list[int]

    @classmethod
    def read(cls, path: Path) -> Instance:
        lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
        points = [(float(x), float(y)) for x, y, _ in lines[3:]]
        return cls(int(lines[1][1]), float(lines[2][1]), points, [int(r[2]) for r in lines[3:]])

    def reachable(self) -> list[int]:
        """The start, each point that a tour could visit, and the end."""
        last = len(self.points) - 1
        return [0, *(i for i in range(1, last) if self._length([i]) <= self.limit), last]

    def matrix(self, nodes: list[int]) -> list[list[int]]:
        """Distances, rounded up so that a tour within the limit really is."""
        points = [self.points[node] for node in nodes]
        return [[math.ceil(_UNITS * math.dist(a, b)) for b in points] for a in points]

    def score(self, tours: Tours) -> int:
        """The score of the tours that keep to the limit."""
        valid = [tour for tour in tours if self._length(tour) <= self.limit + 1e-6]
        assert len(tours) <= self.robots
        return sum(self.scores[node] for node in {node for tour in valid for node in tour})

    def _length(self, tour: list[int]) -> float:
        stops = [self.points[node] for node in (0, *tour, -1)]
        return sum(map(math.dist, stops, stops[1:]))


def solve_with_aura(instance: Instance, budget: float) -> Tours:
    start, *points, end = instance.points
    tasks = tuple(
        Task(str(node), point, "visit", score, 0, instance.limit - math.dist(point, end))
        for node, (point, score) in enumerate(zip(points, instance.scores[1:-1], strict=True), 1)
    )
    robots = tuple(Robot(f"r{i}", ("visit",), start, 1) for i in range(instance.robots))
    planner = AuraPlanner(clock=time.thread_time)
    plan = planner(Situation(robots, tasks, discount=1), SolveOptions(budget=budget), Plan())
    return [[int(step.task) for step in route] for route in plan.routes.values()]


def solve_with_pyvrp(instance: Instance, budget: float) -> Tours:
    import pyvrp

    nodes = instance.reachable()
    nodes = [nodes[0], nodes[-1], *nodes[1:-1]]
    matrix = instance.matrix(nodes)
    prizes = [round(_PYVRP_PRIZE * _UNITS * instance.scores[node]) for node in nodes]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*instance.points[node]) for node in nodes],
        clients=[pyvrp.Client(i, prize=prizes[i], required=False) for i in range(2, len(nodes))],
        depots=[pyvrp.Depot(0), pyvrp.Depot(1)],
        vehicle_types=[
            pyvrp.VehicleType(
                instance.robots,
                start_depot=0,
                end_depot=1,
                max_distance=int(_UNITS * instance.limit),
            )
        ],
        distance_matrices=[matrix],
        duration_matrices=[[[0] * len(nodes)] * len(nodes)],
    )
    end = time.thread_time() + budget
    result = pyvrp.solve(data, lambda _: time.thread_time() >= end, seed=0, collect_stats=False)
    return [
        [nodes[2 + stop.idx] for stop in route if stop.is_client()]
        for route in result.best.routes()
    ]


def solve_with_ortools(instance: Instance, budget: float) -> Tours:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    nodes, robots = instance.reachable(), instance.robots
    manager = pywrapcp.RoutingIndexManager(
        len(nodes), robots, [0] * robots, [len(nodes) - 1] * robots
    )
    model = pywrapcp.RoutingModel(manager)
    distance = model.RegisterTransitMatrix(instance.matrix(nodes))
    model.SetArcCostEvaluatorOfAllVehicles(distance)
    for robot in range(robots):  # Or the way from start to end would deter it from using a robot.
        model.SetVehicleUsedWhenEmpty(True, robot)
    model.AddDimension(distance, 0, int(_UNITS * instance.limit), True, "length")
    for index in range(1, len(nodes) - 1):
        prize = round(_ORTOOLS_PRIZE * _UNITS * instance.scores[nodes[index]])
        model.AddDisjunction([manager.NodeToIndex(index)], prize)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.seconds = math.ceil(20 * budget)  # Its own limit counts wall time.
    end = time.thread_time() + budget
    model.AddAtSolutionCallback(lambda: model.CancelSearch() if time.thread_time() >= end else None)
    solution = model.SolveWithParameters(settings)
    tours: Tours = [[] for _ in range(robots)]
    for robot, tour in enumerate(tours if solution else ()):
        index = solution.Value(model.NextVar(model.Start(robot)))
        while not model.IsEnd(index):
            tour.append(nodes[manager.IndexToNode(index)])
            index = solution.Value(model.NextVar(index))
    return tours


SOLVERS = {"aura": solve_with_aura, "PyVRP": solve_with_pyvrp, "OR-Tools": solve_with_ortools}

"""Rebuilds a run's claims from its input files and its result files. It imports nothing from cityhaul."""

import csv
import heapq
import json
import math
import re
import tomllib
from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from audit_moves import MoveAudit, Round, Shop
from pyarrow.parquet import read_table
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

TINY = 1e-6


class AuditError(Exception):
    pass


def require(holds, what):
    if not holds:
        raise AuditError(what)


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def link_rows(folder):
    if not (folder / "links.parquet").exists():
        return rows(folder / "links.csv")
    return [{name: str(cell) for name, cell in row.items()} for row in read_table(folder / "links.parquet").to_pylist()]


def clock(text):
    hours, minutes = text.split(":")
    return 60 * int(hours) + int(minutes)


def grouped(table, key):
    groups = defaultdict(list)
    for row in table:
        groups[row[key]].append(row)
    return groups


def read_links(path, minutes_per_unit):
    """The links by id, and the nodes that no path may pass."""
    if path.suffix == ".tntp":
        head, body = path.read_text().split("<END OF METADATA>")
        lines = [line.split() for line in body.splitlines() if line.strip() and line.split()[0] != "~"]
        links = {
            str(number): SimpleNamespace(
                tail=v[0],
                head=v[1],
                capacity=float(v[2]),
                free=float(v[4]) * minutes_per_unit,
                b=float(v[5]),
                power=float(v[6]),
            )
            for number, v in enumerate(lines, 1)
        }
        return links, {str(node) for node in range(1, int(re.search(r"THRU NODE>\s*(\d+)", head)[1]))}
    return {
        row["link"]: SimpleNamespace(
            tail=row["from_node"],
            head=row["to_node"],
            capacity=float(row["capacity"]),
            free=60 * float(row["length_km"]) / float(row["speed_kmh"]),
            b=float(row["b"]),
            power=4,
        )
        for row in rows(path)
    }, set()


def read_trips(path, starts, profile):
    """For each period, cars an hour by origin and destination."""
    trips = [defaultdict(dict) for _ in starts]
    if path.suffix == ".tntp":
        for block in path.read_text().split("Origin")[1:]:
            for destination, cars in re.findall(r"(\d+)\s*:\s*([\d.]+)", block):
                for period, factor in enumerate(profile):
                    trips[period][block.split()[0]][destination] = float(cars) * factor
    else:
        for row in rows(path):
            period = starts.index(clock(row["period_start"]))
            trips[period][row["origin"]][row["destination"]] = float(row["cars"]) * profile[period]
    return trips


class Audit:
    def __init__(self, scenario, folder):
        scenario, folder = Path(scenario), Path(folder)
        toml = tomllib.loads(scenario.read_text())
        day = {"start": "06:00", "end": "22:00", "period_minutes": 60} | toml.get("day", {})
        self.length = day["period_minutes"]
        self.starts = list(range(clock(day["start"]), clock(day["end"]), self.length))
        unit = {"min": 1, "3.6 s": 0.06}[toml["network"].get("time_unit", "min")]
        self.links, self.zones = read_links(scenario.parent / toml["network"]["links"], unit)
        profile = [
            toml["traffic"].get("scale", 1) * factor
            for factor in toml["traffic"].get("profile", [1] * len(self.starts))
        ]
        self.trips = read_trips(scenario.parent / toml["traffic"]["trips"], self.starts, profile)
        self.scale = toml["freight"].get("scale", 1)
        self.depots, self.customers, self.fleet = (
            {row[key]: row for row in rows(scenario.parent / toml["freight"][name])}
            for name, key in (("depots", "id"), ("customers", "id"), ("fleet", "depot"))
        )
        self.graphs = {}
        self.leaving = defaultdict(list)
        for name, link in self.links.items():
            self.leaving[link.tail].append(name)
        self.summary = json.loads((folder / "summary.json").read_text())
        self.state = {
            (row["link"], self.period(float(row["period_start"]))): SimpleNamespace(
                cars=float(row["cars"]), trucks=float(row["truck_pce"]), minutes=float(row["minutes"])
            )
            for row in link_rows(folder)
        }
        self.stops = grouped(rows(folder / "stops.csv"), "truck")
        self.driven = grouped(rows(folder / "truck_links.csv"), "truck")
        self.unserved = {row["customer"] for row in rows(folder / "unserved.csv")}

    def everything(self):
        require(self.summary["converged"], "verdict: the run does not claim to have converged")
        self.link_times()
        self.cars_gap()
        self.truck_load()
        self.timings()
        self.deliveries()
        self.other_paths()
        self.other_plans()

    def period(self, time):
        return bisect_right(self.starts, time, 1) - 1

    def in_the_day(self, time):
        return self.starts[0] <= time < self.starts[-1] + self.length

    def bpr(self, name, flow):
        link = self.links[name]
        return link.free * (1 + link.b * (flow / link.capacity) ** link.power)

    def hourly_load(self, truck):
        return float(self.fleet[self.stops[truck][0]["site"]]["pce"]) * self.scale * 60 / self.length

    def leave(self, name, enter, added=0.0):
        """The progress rule, with `added` flow on the link in the period of entry."""
        time, done, period = enter, 0.0, self.period(enter)
        added = added if self.in_the_day(enter) else 0.0
        while True:
            state = self.state[name, period]
            minutes = self.bpr(name, max(state.cars + state.trucks + added, 0.0)) if added else state.minutes
            end = self.starts[period + 1] if period + 1 < len(self.starts) else math.inf
            if time + (1 - done) * minutes <= end:
                return time + (1 - done) * minutes
            time, done, period, added = end, done + (end - time) / minutes, period + 1, 0.0

    def earliest(self, source, depart, leave, target):
        reached, queue = {}, [(depart, source)]
        while queue and target not in reached:
            time, node = heapq.heappop(queue)
            if node not in reached:
                reached[node] = time
                for name in self.leaving[node] if node == source or node not in self.zones else ():
                    if self.links[name].head not in reached:
                        heapq.heappush(queue, (leave(name, time), self.links[name].head))
        return reached

    def skim(self, period, sources, targets):
        """The least minutes at a period's link times, by scipy. A zone is left from a twin, so that none is passed."""

        def left_from(node):
            return f"from {node}" if node in self.zones else node

        if period not in self.graphs:
            least = {}
            for name, link in self.links.items():
                ends = left_from(link.tail), link.head
                least[ends] = min(self.state[name, period].minutes + 1e-300, least.get(ends, math.inf))
            index = {node: at for at, node in enumerate({node for ends in least for node in ends})}
            tails, heads = np.array([[index[tail], index[head]] for tail, head in least], np.int32).T
            self.graphs[period] = index, csr_array((list(least.values()), (tails, heads)), (len(index), len(index)))
        index, graph = self.graphs[period]
        minutes = dijkstra(graph, indices=[index[left_from(node)] for node in sources])
        return np.where(np.equal.outer(sources, targets), 0, minutes[:, [index[node] for node in targets]]).tolist()

    def link_times(self):
        require(len(self.state) == len(self.links) * len(self.starts), "link times: a link or period is missing")
        for (name, period), state in self.state.items():
            expected = self.bpr(name, state.cars + state.trucks)
            require(
                state.cars >= 0 and math.isclose(state.minutes, expected, rel_tol=1e-9), f"link times: {name}, {period}"
            )

    def cars_gap(self):
        worst = 0.0
        for period, trips in enumerate(self.trips):
            minutes = {name: self.state[name, period].minutes for name in self.links}
            balance, paid, least = Counter(), 0.0, 0.0
            for name, link in self.links.items():
                cars = self.state[name, period].cars
                balance.update({link.head: cars})
                balance.subtract({link.tail: cars})
                paid += cars * minutes[name]
            zones = sorted({*trips, *(destination for row in trips.values() for destination in row)})
            skim = dict(zip(zones, self.skim(period, zones, zones), strict=True))
            for origin, row in trips.items():
                reached = dict(zip(zones, skim[origin], strict=True))
                for destination, cars in row.items():
                    balance[origin] += cars
                    balance[destination] -= cars
                    least += cars * reached[destination] if cars else 0
            require(
                max(map(abs, balance.values())) < 1e-5, f"cars' gap: flows do not carry the trips in period {period}"
            )
            worst = max(worst, 1 - least / paid)
        require(worst <= 1e-6, f"cars' gap: {worst}")
        require(abs(worst - self.summary["equilibrium"]["cars"]["figure"]) < 1e-10, "cars' gap: not as reported")

    def truck_load(self):
        load = Counter()
        for truck, passages in self.driven.items():
            for row in filter(lambda row: self.in_the_day(float(row["enter"])), passages):
                load[row["link"], self.period(float(row["enter"]))] += self.hourly_load(truck)
        difference = sum(abs(load[key] - state.trucks) for key, state in self.state.items())
        require(difference <= 0.005 * load.total(), f"truck load: off by {difference / load.total()}")

    def node(self, stop):
        return (self.depots if stop["kind"] == "depot" else self.customers)[stop["site"]]["node"]

    def legs(self, truck):
        passages = grouped(self.driven[truck], "leg")
        for leg, (start, end) in enumerate(pairwise(self.stops[truck])):
            yield start, end, passages[str(leg)]

    def timings(self):
        driving = 0.0
        for truck in self.stops:
            for start, end, passages in self.legs(truck):
                node, time = self.node(start), float(start["depart"])
                for row in passages:
                    link = self.links[row["link"]]
                    require(
                        link.tail == node and (row is passages[0] or node not in self.zones), f"timing: {truck} jumps"
                    )
                    require(abs(float(row["enter"]) - time) < TINY, f"timing: {truck} enters {row['link']}")
                    node, time = link.head, self.leave(row["link"], float(row["enter"]))
                    require(abs(float(row["leave"]) - time) < TINY, f"timing: {truck} leaves {row['link']}")
                require(node == self.node(end) and abs(float(end["arrive"]) - time) < TINY, f"timing: {truck} arrives")
                driving += time - float(start["depart"])
        require(abs(driving / 60 - self.summary["truck_driving_hours"]) < TINY, "timing: the total is not as reported")

    def deliveries(self):
        delivered, sent = Counter(), Counter()
        for truck, (first, *visits, last) in self.stops.items():
            depot, fleet = self.depots[first["site"]], self.fleet[first["site"]]
            sent[first["site"]] += 1
            require(last["site"] == first["site"] and sent[first["site"]] <= int(fleet["count"]), f"fleet: {truck}")
            require(sum(float(stop["quantity"]) for stop in visits) <= float(fleet["capacity"]), f"capacity: {truck}")
            hours = (
                float(first["depart"]) >= clock(depot["opens"]) and float(last["arrive"]) <= clock(depot["closes"]) + 1
            )
            require(hours, f"windows: {truck} is out while its depot is shut")
            for stop in visits:
                customer, start = self.customers[stop["site"]], float(stop["start"])
                delivered[stop["site"]] += float(stop["quantity"])
                require(customer["carrier"] == depot["carrier"] == stop["carrier"], f"fleet: {truck} serves a rival's")
                require(abs(start - max(float(stop["arrive"]), clock(customer["earliest"]))) < TINY, f"windows: {stop}")
                require(start <= clock(customer["latest"]) + 1, f"windows: {stop}")
                require(
                    abs(float(stop["depart"]) - start - float(customer["service_minutes"])) < TINY, f"timing: {stop}"
                )
        short = {name for name, customer in self.customers.items() if delivered[name] != float(customer["demand"])}
        require(short == self.unserved and len(short) == self.summary["unserved"], f"capacity: {short} are not served")

    def other_paths(self):
        """A truck that moves takes its load with it, so links that it does not yet load are timed with that added."""
        for truck in self.stops:
            saving, driving, load = 0.0, 0.0, self.hourly_load(truck)
            for start, end, passages in self.legs(truck):
                own = {(row["link"], self.period(float(row["enter"]))) for row in passages}

                def leave(name, time, own=own, load=load):
                    return self.leave(name, time, 0.0 if (name, self.period(time)) in own else load)

                best = self.earliest(self.node(start), float(start["depart"]), leave, self.node(end))[self.node(end)]
                saving += float(end["arrive"]) - best
                driving += float(end["arrive"]) - float(start["depart"])
            require(saving <= max(3 / 60, 0.002 * driving) + TINY, f"other paths: {truck} could save {60 * saving} s")

    def round_of(self, truck):
        first, *visits, last = self.stops[truck]
        depot = self.depots[first["site"]]
        capacity = float(self.fleet[first["site"]]["capacity"])
        home = Shop(depot["node"], capacity, clock(depot["opens"]), clock(depot["closes"]), 0.0)
        rows = [self.customers[stop["site"]] for stop in visits]
        shops = tuple(
            Shop(
                row["node"],
                float(row["demand"]),
                clock(row["earliest"]),
                clock(row["latest"]),
                float(row["service_minutes"]),
            )
            for row in rows
        )
        return Round(truck, home, shops, float(first["depart"]), float(last["arrive"]) - float(first["depart"]))

    def other_plans(self):
        """No carrier saves 1% of its driving by moving one customer, or by swapping two."""
        for carrier, firsts in grouped([stops[0] for stops in self.stops.values()], "carrier").items():
            trucks = [stop["truck"] for stop in firsts]
            driving = sum(float(row["leave"]) - float(row["enter"]) for truck in trucks for row in self.driven[truck])
            saving = MoveAudit(self, [self.round_of(truck) for truck in trucks]).best_saving()
            require(saving <= 0.01 * driving, f"other plans: {carrier} could save {saving / driving:.1%}")

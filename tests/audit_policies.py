"""Rebuilds a run's charges and its areas' figures from its result files. It imports nothing from cityhaul."""

import json
from collections import Counter
from itertools import pairwise

from audit import clock, grouped, link_rows, require, rows
from matplotlib.path import Path as Polygon


class PolicyAudit:
    """`settings` are the scenario's, and `co2` has each truck type's kilograms a kilometre."""

    def __init__(self, settings, co2, folder):
        self.settings, self.co2, self.folder = settings, co2, folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.links = {row["link"]: row for row in rows(folder / "network.csv")}
        self.trucks = {row["truck"]: row for row in rows(folder / "trucks.csv")}
        self.driven = grouped(rows(folder / "truck_links.csv"), "truck")
        places = {row["node"]: (float(row["x"]), float(row["y"])) for row in rows(folder / "nodes.csv")}
        self.inside = {
            area["name"]: {node for node, place in places.items() if Polygon(area["outline"]).contains_point(place)}
            for area in settings["areas"]
        }

    def use(self, area, passage):
        """Whether it enters the area, and its kilometres there."""
        link, nodes = self.links[passage["link"]], self.inside[area]
        touches = link["from_node"] in nodes or link["to_node"] in nodes
        return link["from_node"] not in nodes and link["to_node"] in nodes, float(link["length_km"]) * touches

    def charges(self):
        total = 0.0
        for name, truck in self.trucks.items():
            paid = 0.0
            for charge in self.settings["charges"]:
                start, end = clock(charge.get("start", "0:00")), clock(charge.get("end", "99:00"))
                for passage in self.driven[name] if truck["type"] in charge.get("truck_types", [truck["type"]]) else ():
                    enters, km = self.use(charge["area"], passage)
                    due = charge.get("per_entry", 0) * enters + charge.get("per_km", 0) * km
                    paid += due * (start <= float(passage["enter"]) < end)
            require(abs(paid - float(truck["charges"])) < 1e-6, f"charges: {name} owes {paid}")
            require(
                abs(float(truck["cost"]) - float(truck["duration_minutes"]) - paid) < 1e-6, f"charges: {name}'s cost"
            )
            total += paid
        require(total > 0 and abs(total - self.summary["charges"]) < 1e-6, "charges: the total is not as reported")

    def areas(self):
        reported = grouped(rows(self.folder / "areas.csv"), "area")
        for area in self.summary["areas"]:
            name, figures = area["name"], self.truck_figures(area["name"])
            listed = Counter()
            for row in reported[name] or reported[f"'{name}"]:
                for figure in ("entries", "truck_km", "standing_minutes", "co2_kg", "deliveries"):
                    listed[figure, float(row["hour_start"]), row["type"]] = float(row[figure])
            wrong = [key for key in {*listed, *figures} if abs(listed[key] - figures[key]) > 1e-6]
            require(not wrong, f"areas: {name}, {wrong}")
            totals = area | {"standing_minutes": 60 * area["standing_hours"]}
            for figure in ("entries", "truck_km", "standing_minutes", "co2_kg", "deliveries"):
                total = sum(value for key, value in figures.items() if key[0] == figure)
                require(total > 0 and abs(total - totals[figure]) < 1e-6, f"areas: {name}'s {figure}")
            require(abs(self.car_speed(name) - area["car_kmh"]) < 1e-6, f"areas: {name}'s cars")

    def truck_figures(self, area):
        figures = Counter()
        for name, passages in self.driven.items():
            kind = self.trucks[name]["type"]
            for passage in passages:
                hour, (enters, km) = float(passage["enter"]) // 60 * 60, self.use(area, passage)
                figures.update({("entries", hour, kind): int(enters), ("truck_km", hour, kind): km})
                figures["co2_kg", hour, kind] += km * self.co2[kind]
            for last, following in pairwise(passages):
                if self.links[last["link"]]["to_node"] in self.inside[area]:
                    for hour in range(0, 2880, 60):
                        minutes = min(float(following["enter"]), hour + 60) - max(float(last["leave"]), hour)
                        figures["standing_minutes", hour, kind] += max(minutes, 0)
        nodes = {row["site"]: row["node"] for row in rows(self.folder / "sites.csv") if row["kind"] == "customer"}
        for stop in rows(self.folder / "stops.csv"):
            if stop["kind"] == "customer" and nodes[stop["site"]] in self.inside[area]:
                figures["deliveries", float(stop["start"]) // 60 * 60, self.trucks[stop["truck"]]["type"]] += 1
        return figures

    def car_speed(self, area):
        states = [(row, self.use(area, row)[1]) for row in link_rows(self.folder)]
        minutes = sum(float(row["cars"]) * float(row["minutes"]) for row, km in states if km)
        return 60 * sum(float(row["cars"]) * km for row, km in states) / minutes

"""The columns of depots, fleet and customers: our names, the usual ones, and what a table may lack."""

from math import inf, nan
from typing import NamedTuple

from ..tables import Column
from ..tables.unread import Gap
from .hours import HOURS_COLUMN
from .place_columns import PLACE_COLUMNS

_OPENS = (
    "open opening open_time opening_time open_from opens_at from time_from from_time start start_time time_start "
    "window_from window_open window_begin tw_start tw_from tw_open tw_early time_window_start time_window_from "
    "delivery_from deliver_from delivery_start delivery_window_start earliest_time earliest_arrival earliest_start "
    "earliest_delivery early ready ready_time not_before after"
)
_CLOSES = (
    "close closing close_time closing_time open_until open_to closes_at to until till time_to to_time end end_time "
    "time_end window_to window_close tw_end tw_to tw_close tw_late time_window_end time_window_to delivery_to "
    "deliver_to deliver_by delivery_until delivery_end delivery_window_end latest_time latest_arrival latest_start "
    "latest_delivery late due due_time due_date deadline not_after before"
)
_DEMAND = (
    "weight order_weight total_weight gross_weight delivery_weight load qty order_quantity order_qty order_size "
    "delivery_quantity kg kgs kilos tonnes tons lb lbs pallets cases crates boxes cartons parcels packages kegs cages "
    "units pieces volume cube m3 litres liters"
)
_SERVICE = (
    "service service_time service_duration unload unloading unload_time unloading_time stop_time stop_duration "
    "time_at_stop time_on_site dwell dwell_time drop_time visit_duration handling_time duration minutes"
)
_CAPACITY = (
    "payload max_payload max_load load_capacity weight_capacity vehicle_capacity truck_capacity max_capacity "
    "capacities pallet_capacity cap load kg tonnes_capacity pallets"
)
_PLATE = (
    "plate number_plate licence_plate license_plate plate_number plate_no registration registration_number "
    "registration_no reg reg_no vrn vehicle_id truck_id van_id vehicle_no vehicle_number truck_no truck_number "
    "fleet_no fleet_number unit_id unit_number vehicle_name truck_name"
)
_SITE = "site site_id site_name location location_id location_name code no number ref reference"
_CUSTOMER = (
    "customer_name customer_no customer_number customer_code client client_id client_name account account_no "
    "account_name stop stop_id stop_name order order_id order_no order_number job job_id shop shop_name store "
    "store_id store_name outlet consignee recipient company business cust_no"
)
_WAREHOUSE = "depot_name warehouse warehouse_id warehouse_name hub base yard"
_ADDRESS = "street_address delivery_address full_address address_1 address_line_1 addr"
_NOTES = "note comments comment remarks instructions delivery_notes delivery_instructions driver_notes"
AMOUNT_LIKE = r"-?[0-9][0-9\s.,'’]*(e[+-]?[0-9]+)?\s?[^\W\d]{0,8}|inf"  # and so no date or time of a pickup
TRUCK_OR_TYPE = "vehicle truck lorry van name"  # headers over the names of trucks, or just as well of their types

DEPOT_COLUMNS = (
    Column("id", "text", aliases="depot depot_id name", usual=f"{_WAREHOUSE} {_SITE} feature_id"),
    Column("carrier", "text", ""),
    *PLACE_COLUMNS,
    Column("opens", "clock", nan, usual=f"earliest window_start {_OPENS}"),
    Column("closes", "clock", nan, usual=f"latest window_end {_CLOSES}"),
    Column("loading_minutes", default=0.0, usual="loading loading_time load_time loading_duration", measure="min"),
    Column("reload_minutes", default=nan, usual="reload reloading reload_time reloading_time", measure="min"),
    Column("docks", "count", nan, usual="loading_docks dock_doors loading_bays", least=1, most=1e6),
    Column("collect", "flag", False),
    Column("made_up", "flag", False),
    Column("address", "text", "", usual=_ADDRESS, rare=True),
)
FLEET_COLUMNS = (
    Column("depot", "text", "", "depot_id", usual=f"{_WAREHOUSE} home_depot start_depot based_at home", anchor=True),
    Column("type", "text", "truck", "truck_type", usual="vehicle_type vehicle_class"),
    Column(
        "count",
        "count",
        inf,
        usual="number_of_trucks number_of_vehicles no_of_trucks no_of_vehicles num_vehicles num_available vehicles "
        "trucks how_many quantity qty",
        most=1e9,
    ),
    Column("capacity", default=inf, usual=_CAPACITY, measure="load", positive=True),
    Column("pce", default=2.0, usual="pcu"),
    Column("dispatch_cost", default=0.0, usual="fixed_cost cost_per_day daily_cost"),
    Column("cost_per_hour", default=60.0, usual="hourly_cost hourly_rate cost_hour", measure="per hour"),
    Column("cost_per_driving_hour", default=0.0, measure="per hour"),
    Column("cost_per_km", default=0.0, usual="cost_km km_cost cost_per", measure="per km"),
    Column("range_km", default=inf, usual="range max_range max_distance", measure="km", positive=True),
    Column(
        "max_shift_minutes",
        default=inf,
        usual="max_shift shift_length max_duration max_route_duration max_working_time",
        measure="min",
        positive=True,
    ),
    Column("departure", "clock", nan, usual="departure_time departs leaves_at"),
    Column("max_trips", "count", 1, usual="trips_per_day", least=1, most=100),
    Column("co2_kg_per_km", default=0.0, measure="kg/km"),
    Column("co2_kg_per_congested_hour", default=0.0),
    Column("tonnes", default=nan, usual="gvw gvm gross_vehicle_weight", measure="t", positive=True, most=200),
    Column("height_metres", default=nan, usual="height vehicle_height", measure="m", positive=True, most=10),
    Column("width_metres", default=nan, usual="width vehicle_width", measure="m", positive=True, most=10),
    Column("length_metres", default=nan, usual="length vehicle_length", measure="m", positive=True, most=60),
    Column("max_speed_kmh", default=inf, usual="max_speed top_speed", measure="km/h", least=1),
    Column("id", "text", "", usual=f"{_PLATE} {TRUCK_OR_TYPE}", rare=True),
    Column("skills", "text", "", "skill"),
    Column("shift_start", "clock", nan, usual="shift_from shift_starts shift_begin available_from"),
    Column("shift_end", "clock", inf, usual="shift_to shift_until shift_ends available_until available_to"),
    Column("ends_at", "text", "", usual="end_depot", rare=True),
    Column("break_minutes", default=0.0, usual="break break_duration break_length lunch_break", measure="min"),
    Column("break_earliest", "clock", nan, usual="break_from"),
    Column("break_latest", "clock", inf, usual="break_by"),
    Column("break_after_driving_minutes", default=inf, usual="break_after_driving", measure="min", positive=True),
)
CUSTOMER_COLUMNS = (
    Column("id", "text", aliases="customer customer_id name", usual=f"{_CUSTOMER} {_SITE} feature_id"),
    Column("carrier", "text", ""),
    *PLACE_COLUMNS,
    Column("demand", default=0.0, aliases="quantity", usual=_DEMAND, measure="load", adds_up=True),
    Column("earliest", "clock", 0.0, "window_start opens", usual=_OPENS),
    Column("latest", "clock", inf, "window_end closes", usual=_CLOSES),
    Column("service_minutes", default=0.0, usual=_SERVICE, measure="min"),
    Column("service_minutes_per_unit", default=0.0, measure="min/unit"),
    Column("soft", "flag", False),
    Column("early_cost_per_minute", default=0.0, measure="per minute"),
    Column("late_cost_per_minute", default=0.0, measure="per minute"),
    Column("late_cost", default=0.0),
    Column("bays", "count", 0, most=1e6),
    Column("street", "text", ""),
    Column("made_up", "flag", False),
    Column("pickup", default=0.0, usual="pickups pickup_quantity", measure="load", cells_like=AMOUNT_LIKE, rare=True),
    Column("needs", "text", "", usual="skills skill required_skills", rare=True),
    Column("release", "clock", nan, usual="release_time released_at"),
    Column("miss_cost", default=nan),
    Column("address", "text", "", usual=_ADDRESS, rare=True),
    Column("notes", "text", "", usual=_NOTES, rare=True),
)


class FreightTable(NamedTuple):
    """A table's `columns`; others that are read only to fill those in; and what it lacks without some of them.

    `unkept` is a pattern for the headers of rules that the model does not have.
    """

    columns: tuple[Column, ...]
    shorthands: tuple[Column, ...]
    gaps: tuple[Gap, ...]
    unkept: str


FREIGHT_TABLES = {
    "depots": FreightTable(
        DEPOT_COLUMNS,
        (HOURS_COLUMN,),
        (Gap("opening hours", ["opens", "closes"], "each depot is open all day", ["hours"]),),
        r"(opens?|closes?|from|to)[2-9]",
    ),
    "fleet": FreightTable(
        FLEET_COLUMNS,
        (),
        (
            Gap("capacity", ["capacity"], "a truck holds any load"),
            Gap("the number of trucks", ["count"], "each row is any number of them", ["id"]),
        ),
        r"(shift|break)(start|end|minutes|to|until)?|available|active|status"
        r"|(start|end|finish)(time)?|(available)?(from|to|until)|(working|shift)?hours",
    ),
    "customers": FreightTable(
        CUSTOMER_COLUMNS,
        (HOURS_COLUMN,),
        (
            Gap("demand", ["demand"], "there is nothing to carry"),
            Gap("windows", ["earliest", "latest"], "any time of day will do", ["hours"]),
            Gap("service time", ["service_minutes"], "a stop takes no time", ["service_minutes_per_unit"]),
        ),
        r"(earliest|latest|opens?|closes?|from|to|start|end|slot|hours|(time|delivery)?window(start|end)?)[2-9]"
        r"|pickups?|empties|returns|priority|(delivery|order|due)?(date|days?)",
    ),
}

"""The columns of a table of links, under our names and those of travel models and GIS layers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nan

from ..tables import Column, Grid, with_headers
from ..tables.features import FEATURE_ID
from ..tables.header import find_header
from ..tables.headings import header_key
from .directions import DIRECTION_COLUMNS, SIDED

_FROM = "start_node start_node_id node_from node_a fnode f_node fnode_id inode i_node from_id from_node_no u i init"
_TO = "end_node end_node_id node_to node_b tnode t_node tnode_id jnode j_node to_id to_node_no v j term"
_TIME = "fftt fft ff_time fftime free_time freeflow_travel_time free_flow_tt t0 time0 travel_time drive_time"
_SPEED = (
    "free_speed free_flow_speed ffspeed ff_spd ffs v0 v0prt speed_limit posted_speed post_speed post_spd spd_limit "
    "maxspeed spd kmh kph mph"
)
_LANES = "num_lanes number_of_lanes no_of_lanes n_lanes lane_count nb_lanes permlanes thru_lanes through_lanes"
_LANE_CAPACITY = "capacity_per_lane capacity_lane cap_lane cap_per_lane lane_cap lane_capac capacity_veh_h_lane vphpl"
_TYPE = (
    "facility_type facility_t factype fac_type ftype ft road_class road_type functional_class func_class funcl "
    "fclass highway class type_no"
)

_ONE_WAY_COLUMNS = (
    Column("link", "text", "", "id link_id", usual=f"link_no edge_id segment_id no {header_key(FEATURE_ID)}"),
    Column("from_node", "text", aliases="from tail init_node from_node_id a_node source", usual=_FROM, anchor=True),
    Column("to_node", "text", aliases="to head term_node to_node_id b_node target", usual=_TO, anchor=True),
    Column("free_flow_minutes", default=nan, aliases="minutes", measure="min"),
    Column("free_flow_time", default=nan, aliases="free_flow time", usual=_TIME, measure="min"),
    Column("speed_kmh", default=nan, measure="km/h"),
    Column("speed", default=nan, usual=_SPEED, measure="km/h", spare=True, rare=True),
    Column("capacity", default=nan, usual="cap hourly_capacity link_capacity cap_hr cap_prt", measure="cars/h"),
    Column("lanes", default=nan, usual=_LANES, most=100, spare=True, rare=True),
    Column("lane_capacity", default=nan, usual=_LANE_CAPACITY, spare=True, rare=True),
    Column("length_km", default=nan, aliases="km", measure="km"),
    Column("length", default=0.0, usual="distance dist len link_length miles metres meters feet", measure="km"),
    Column("b", default=0.15, aliases="alpha", usual="bpr_alpha vdf_alpha"),
    Column("power", default=4.0, aliases="beta", usual="bpr_beta vdf_beta", most=50),
    Column("toll", default=0.0),
    Column("link_type", "text", "", "type", usual=_TYPE),
    Column("trucks_allowed", "flag", True, usual="trucks_all truck_allowed hgv_allowed"),
    Column("allowed_uses", "text", "", usual="modes allowed_us", rare=True),
    Column("name", "text", "", usual="street_name road_name street", rare=True),
    Column("osm_tags", "text", "", rare=True),
    Column("may_stop", "flag", True, rare=True),
    Column("junction_minutes", default=0.0, rare=True),
    Column("part_of", "text", "", rare=True),
    *DIRECTION_COLUMNS,
    Column("shape", "text", "", "geometry wkt", usual="the_geom wkt_geom"),
)


def _for_one_side(column: Column, side: str, also: str) -> Column:
    """`capacity_ab`, which may be called `AB_CAP` or `capacity_fwd` too."""
    names = [name for key in column.keys for word in (side, also) for name in (key + word, word + key)]
    if column.name == "capacity":
        names.append(f"capacity_{side}"[:10])  # as a shapefile cuts it short
    usual = " ".join(names)
    return replace(column, name=f"{column.name}_{side}", aliases="", usual=usual, spare=False, rare=True)


LINK_COLUMNS = (
    *_ONE_WAY_COLUMNS,
    *(_for_one_side(column, "ab", "fwd") for column in _ONE_WAY_COLUMNS if column.name in SIDED),
    *(_for_one_side(column, "ba", "bwd") for column in _ONE_WAY_COLUMNS if column.name in SIDED),
)


def link_columns(grid: Grid, columns: Sequence[Column], headers: Mapping[str, str]) -> tuple[Column, ...]:
    """The columns with the user's `headers`. Lines need no nodes, and beside Cube's `A`, `B` is no BPR parameter."""
    columns = with_headers(columns, "links", headers)
    header = {header_key(text): text for text in grid.rows[find_header(grid, columns)]}
    by_name = {column.name: column for column in columns}
    is_named = by_name["from_node"].header is not None or any(key in header for key in by_name["from_node"].own_keys)
    if "a" in header and "b" in header and (not is_named or header_key(headers.get("from_node", "")) == "a"):
        for name, key in (("from_node", "a"), ("to_node", "b")):
            by_name[name] = replace(by_name[name], header=headers.get(name, header[key]))
    if is_named and not grid.is_layer:
        # Bans and counts may name this table's links by row; and a time under another name may not be the free one.
        by_name["link"] = replace(by_name["link"], usual="")
        if "speedkmh" in header and "free_flow_time" in by_name:
            by_name["free_flow_time"] = replace(by_name["free_flow_time"], usual="")
    has_lines = by_name["shape"].header or any(key in header for key in by_name["shape"].keys)
    if has_lines:
        for name in ("from_node", "to_node"):
            by_name[name] = replace(by_name[name], default="")
    return tuple(by_name.values())

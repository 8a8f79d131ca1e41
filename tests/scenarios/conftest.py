"""Small made-up files for the readers."""

from xml.sax.saxutils import quoteattr

import pytest

from cityhaul.scenarios import InputError, load

TOWN = {
    "scenario.toml": '[network]\nlinks = "links.csv"\nnodes = "nodes.csv"\n[traffic]\ntrips = "trips.csv"\n'
    '[freight]\ndepots = "depots.csv"\ncustomers = "customers.csv"\n',
    "links.csv": "from_node,to_node,free_flow_minutes,capacity,length_km\n"
    "1,2,10,1000,0.75\n2,1,10,1000,0.75\n2,3,5,1000,0.75\n3,2,5,1000,0.75\n",
    "nodes.csv": "node,longitude,latitude\n1,16.37,48.2\n2,16.38,48.2\n3,16.39,48.2\n",
    "trips.csv": "origin,destination,cars\n1,3,100\n",
    "depots.csv": "id,node\nyard,1\n",
    "customers.csv": "id,node\nshop,3\n",
}


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def town(write, tmp_path):
    """Loads three nodes in a row, with any file replaced: `town(customers="...")`."""

    def town(settings=None, **tables):
        for name, content in (TOWN | {f"{name}.csv": content for name, content in tables.items()}).items():
            write(name, content)
        return load(tmp_path, ({"freight.fleet": "fleet.csv"} if "fleet" in tables else {}) | (settings or {}))

    return town


@pytest.fixture
def problems():
    def problems(function, *arguments, **keywords):
        with pytest.raises(InputError) as caught:
            function(*arguments, **keywords)
        return "\n".join(caught.value.problems)

    return problems


@pytest.fixture(scope="session")
def osm_xml():
    """The XML of {node: (longitude, latitude)} and a list of (nodes, tags). Ways are numbered from 1."""

    def osm_xml(nodes, ways, ways_first=False):
        points = [f'<node id="{node}" lon="{x:.7f}" lat="{y:.7f}"/>' for node, (x, y) in nodes.items()]
        lines = [
            f'<way id="{number}">'
            + "".join(f'<nd ref="{node}"/>' for node in refs)
            + "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
            + "</way>"
            for number, (refs, tags) in enumerate(ways, 1)
        ]
        return "\n".join(['<osm version="0.6">', *(lines + points if ways_first else points + lines), "</osm>"])

    return osm_xml


@pytest.fixture(scope="session")
def grid_osm(osm_xml):
    """Seven streets by seven, on the spot of central Helsinki."""
    nodes = {1 + 7 * r + c: (24.935 + 0.003 * c, 60.164 + 0.0025 * r) for r in range(7) for c in range(7)}
    kinds = ["primary", "residential", "residential"]
    ways = [([1 + 7 * n + k for k in range(7)], {"highway": kinds[n % 3]}) for n in range(7)]
    ways += [([1 + 7 * k + n for k in range(7)], {"highway": kinds[n % 3]}) for n in range(7)]
    return osm_xml(nodes, ways)

"""cityhaul: a city's deliveries inside its traffic. What it offers is in its five packages."""

__version__ = "0.2.0"

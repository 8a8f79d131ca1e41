"""Networks and trips in the formats that users have them in."""

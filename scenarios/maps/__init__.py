"""A network as a map: where on the earth it lies, what an outline covers, and which of its nodes hang together."""

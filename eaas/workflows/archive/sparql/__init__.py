"""Read-only SPARQL over a snapshot of the catalogue, the graph and scanned files."""

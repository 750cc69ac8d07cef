"""What leaves for other archives and comes from them: export, import, OAI-PMH and SPARQL."""

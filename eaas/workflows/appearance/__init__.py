"""The face that an institution gives its site: logo, colours, own pages and languages."""

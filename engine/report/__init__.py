"""The files for people: the map, the report and the schedule of buildings."""

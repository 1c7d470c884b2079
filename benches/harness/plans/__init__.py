"""Schedules, routes, rosters and sites, as the JSON that `src/bin/planning` takes."""

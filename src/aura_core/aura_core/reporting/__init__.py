"""Results for people: tables, plots and the replay."""

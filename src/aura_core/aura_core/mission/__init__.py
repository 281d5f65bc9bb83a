"""The mission: its data model, its files and travel times."""

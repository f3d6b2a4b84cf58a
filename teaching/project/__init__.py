"""The design project: its brief, each team's data and the model answer."""

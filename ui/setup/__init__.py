"""What the panel holds: a study whose layers are those of the project. No widgets here."""

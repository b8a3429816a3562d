"""Other people's maps laid over the prediction: elevation change, and zones of land damage."""

"""Files and layers in; metres, millimetres and one coordinate system out."""

"""From labelled points to the regions and contours of a map, all in the unit square."""

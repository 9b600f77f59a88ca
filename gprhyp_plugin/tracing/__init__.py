"""From the apexes on many placed lines to the paths of the objects that made them."""

"""From the paths of a site's lines to a folder with all of its results."""

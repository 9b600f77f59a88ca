"""From picks to position, cover, permittivity and radius."""
